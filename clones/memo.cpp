#include "clones/memo.h"

#include "base/parallel.h"

namespace evtclone {
namespace {

/// The form leaves the order of a tangled shape's slots open, as in `{a ↦ b, c ↦ d}`, and the matcher goes by it.
void add_structure(Hasher& key, const Structure& structure) {
  u64 order = 0;
  for (const UnitClause clause : structure.unit.clauses.ids())
    for (const UnitSymbol symbol : structure.unit.slots_of(clause)) order = mix(order, index_of(symbol));
  key.add(structure.form).add(order);
}

} // namespace

Memo::Memo(Hash settings, std::vector<std::string> earlier_parts)
    : settings_(settings), earlier_parts_(std::move(earlier_parts)), kept_(thread_count()) {
  for (const std::string_view part : earlier_parts_) {
    if (part.size() < sizeof(Hash)) continue;
    const std::string_view records = part.substr(0, part.size() - sizeof(Hash));
    if (ByteReader(part.substr(records.size())).hash() != checksum(records)) continue;
    for (ByteReader in(records); !in.at_end();) {
      const Hash key = in.hash();
      earlier_.emplace(key, in.text());
    }
  }
}

std::optional<std::string_view> Memo::find(Hash key) const {
  const auto found = earlier_.find(key);
  return found == earlier_.end() ? std::nullopt : std::optional(found->second);
}

void Memo::keep(Hash key, std::string_view result) {
  constexpr std::size_t part_size = std::size_t{4} << 20U;
  std::vector<ByteWriter>& parts = kept_[current_thread()];
  if (parts.empty() || parts.back().bytes().size() > part_size) parts.emplace_back();
  parts.back().hash(key);
  parts.back().text(result);
}

std::vector<std::string> Memo::take_parts() {
  std::vector<std::string> all;
  for (std::vector<ByteWriter>& parts : kept_)
    for (ByteWriter& part : std::exchange(parts, {})) {
      part.hash(checksum(part.bytes()));
      all.push_back(part.take());
    }
  return all;
}

void add_clauses(Hasher& key, std::span<const UnitClause> clauses) {
  key.add(std::string_view(reinterpret_cast<const char*>(clauses.data()), clauses.size_bytes()));
}

IdVector<HostId, Hash> search_keys(const Hosts& hosts, const Memo* memo) {
  if (memo == nullptr) return {};
  IdVector<HostId, Hash> keys(hosts.size());
  for_each_parallel(hosts.ids(), [&](HostId host) {
    Hasher key;
    add_structure(key, hosts[host]->structure());
    add_clauses(key, hosts[host]->clauses());
    for (const UnitSymbol symbol : hosts[host]->unit().kinds.ids()) key.add(hosts[host]->name(symbol).whole);
    keys[host] = key.finish();
  });
  return keys;
}

Hash mining_key(const ProjectDigest& project) {
  Hasher key;
  for (const ComponentDigest& component : project.components) {
    add_structure(key, component.structure);
    key.add(static_cast<u8>(component.kind)).add(index_of(component.abstraction)).add(component.refined.size());
    key.add(component.exact);
    for (const SectionOrigin& origin : component.origins) key.add(mix(origin.exact, index_of(origin.event)));
    for (const HashedName& name : component.names) key.add(name.whole);
    for (const UnitClause clause : component.sources.ids())
      key.add(mix(index_of(component.sources[clause]), component.keys[clause] + (component.generated[clause] ? 1 : 0)));
    for (const RefinedEvent& link : component.refined)
      key.add(mix(mix(index_of(link.concrete), index_of(link.machine)), index_of(link.abstract)));
  }
  return key.finish();
}

} // namespace evtclone
