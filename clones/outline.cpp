#include "clones/outline.h"

#include "base/bytes.h"
#include "base/parallel.h"
#include "clones/feature_index.h"

#include <algorithm>
#include <cmath>

namespace evtclone {
namespace {

/// A feature that a project has several times counts several times, each as a feature of its own.
std::vector<Feature> features_of(const Outline& outline) {
  std::vector<Feature> features;
  for (const Outline::Part& section : outline.sections) {
    const std::span<const Outline::Key> keys = outline.keys_of(section);
    if (keys.size() > 1) features.push_back(section.form);
    for (std::size_t i = 0; i < keys.size(); ++i) {
      features.push_back(mix(0, keys[i].key));
      if (i > 0) features.push_back(mix(mix(1, keys[i - 1].key), keys[i].key));
    }
  }
  std::ranges::sort(features);
  std::vector<Feature> numbered(features.size());
  for (std::size_t i = 0, repeat = 0; i < features.size(); ++i) {
    repeat = i > 0 && features[i] == features[i - 1] ? repeat + 1 : 0;
    numbered[i] = mix(features[i], repeat);
  }
  std::ranges::sort(numbered);
  return numbered;
}

struct Weighted {
  std::vector<Feature> features;
  std::vector<double> weights;
  double total = 0;
};

double weighted_jaccard(const Weighted& left, const Weighted& right) {
  double common = 0;
  for (std::size_t i = 0, k = 0; i < left.features.size() && k < right.features.size();) {
    const Feature ours = left.features[i];
    const Feature theirs = right.features[k];
    if (ours == theirs) common += left.weights[i];
    i += ours <= theirs ? 1 : 0;
    k += theirs <= ours ? 1 : 0;
  }
  return common == 0 ? 0 : std::min(1.0, common / (left.total + right.total - common));
}

} // namespace

Outline outline_of(const ProjectDigest& digest) {
  Outline outline;
  for (const ComponentId id : digest.components.ids()) {
    const ComponentDigest& component = digest.components[id];
    if (!component.origins.empty()) outline.component_forms.push_back(component.structure.form.low);
    for (const SectionId section : component.origins.ids()) {
      const Section& part = component.structure.sections[section];
      outline.sections.push_back({id, component.origins[section].event, part.form.low, size32(outline.keys),
                                  size32(outline.keys) + part.clauses.size()});
      for (const UnitClause clause : part.clauses)
        outline.keys.push_back({component.structure.unit.clauses[clause].key});
    }
  }
  return outline;
}

std::string encode_outline(const Outline& outline) {
  ByteWriter out;
  out.number(outline.sections.size());
  for (const Outline::Part& section : outline.sections) {
    out.number(section.component);
    out.number(index_of(section.event) + 1);
    out.word(section.form);
    out.number(section.last_key - section.first_key);
    for (const Outline::Key key : outline.keys_of(section)) out.number(key.key);
  }
  out.number(outline.component_forms.size());
  for (const u64 form : outline.component_forms) out.word(form);
  return out.take();
}

Outline decode_outline(std::string_view bytes) {
  ByteReader in(bytes);
  Outline outline;
  outline.sections.resize(in.count());
  outline.keys.reserve(bytes.size() / 4);
  for (Outline::Part& section : outline.sections) {
    section = {in.number<ComponentId>(), id_at<EventId>(in.number() - 1), in.word(), size32(outline.keys),
               size32(outline.keys) + in.count()};
    while (outline.keys.size() < section.last_key) outline.keys.push_back({in.number()});
  }
  outline.component_forms.resize(in.count());
  for (u64& form : outline.component_forms) form = in.word();
  return outline;
}

std::vector<Prospect> prospects_in(const Outline& outline, std::span<const Outline::Key> keys, bool is_event,
                                   double similarity) {
  std::vector<Prospect> prospects;
  std::vector<Outline::Key> theirs;
  for (auto first = outline.sections.begin(), last = first; first != outline.sections.end(); first = last) {
    u64 form = 0;
    do form += (last++)->form;
    while (!is_event && last != outline.sections.end() && last->component == first->component);
    const auto [smaller, larger] = std::minmax({size32(keys), (last - 1)->last_key - first->first_key});
    if ((is_event && first->event == none<EventId>) || smaller + 1e-9 < similarity * larger) continue;
    theirs.assign(outline.keys.begin() + first->first_key, outline.keys.begin() + (last - 1)->last_key);
    if (!is_event) std::ranges::sort(theirs);
    const double bound = static_cast<double>(count_common_keys<Outline::Key>(keys, theirs)) / larger;
    if (bound + 1e-9 >= similarity)
      prospects.push_back({first->component, is_event ? first->event : none<EventId>, bound, form});
  }
  return prospects;
}

std::vector<SimilarProjects> similar_projects(std::span<const Outline* const> outlines, u32 neighbours,
                                              double at_least) {
  const u32 count = size32(outlines);
  std::vector<std::vector<Feature>> features(count);
  run_parallel(count, [&](u32 i, u32) { features[i] = features_of(*outlines[i]); });
  const FeatureIndex index(features);
  std::vector<Weighted> projects(count);
  run_parallel(count, [&](u32 i, u32) {
    projects[i].features = std::move(features[i]);
    for (const Feature feature : projects[i].features)
      projects[i].total += projects[i].weights.emplace_back(
          std::log((count + 1.0) / static_cast<double>(index.holders(feature).size())));
  });

  std::vector<std::vector<SimilarProjects>> nearest(count);
  std::vector<FeatureIndex::Scratch> scratch(thread_count());
  const auto by_similarity = [](const SimilarProjects& pair) {
    return std::tuple(-pair.similarity, pair.first, pair.second);
  };
  run_parallel(count, [&](u32 i, u32 thread) {
    const std::span<Candidate> candidates = index.candidates(projects[i].features, scratch[thread]);
    std::ranges::sort(candidates, {},
                      [](const Candidate& candidate) { return std::pair(~candidate.score, candidate.item); });
    for (const Candidate& candidate :
         candidates.first(std::min<std::size_t>(candidates.size(), 4 * std::size_t{neighbours} + 1))) {
      if (candidate.item == i) continue;
      const auto [first, second] = std::minmax(i, candidate.item);
      if (const double similarity = weighted_jaccard(projects[first], projects[second]); similarity >= at_least)
        nearest[i].push_back({first, second, similarity});
    }
    std::ranges::sort(nearest[i], {}, by_similarity);
    nearest[i].resize(std::min<std::size_t>(nearest[i].size(), neighbours));
  });
  std::vector<SimilarProjects> pairs;
  for (const std::vector<SimilarProjects>& found : nearest) pairs.insert(pairs.end(), found.begin(), found.end());
  std::ranges::sort(pairs, {}, by_similarity);
  pairs.erase(std::ranges::unique(pairs, {}, by_similarity).begin(), pairs.end());
  return pairs;
}

} // namespace evtclone
