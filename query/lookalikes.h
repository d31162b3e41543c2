// `find`: the units of a database that look like a given one.
#pragma once

#include "query/class_detail.h"

namespace evtclone {

struct Lookalikes {
  std::vector<ClassDetail> found; ///< pairs of the subject and a unit, most similar first
  u64 unchecked = 0;              ///< further units whose shapes would allow the similarity
};

class LookalikeFinder {
public:
  LookalikeFinder(Workspace& workspace, double similarity);
  /// The subject must have been adopted by the workspace. It is not listed as its own look-alike.
  Lookalikes find(const Subject& subject, u32 limit);

private:
  struct Suspect {
    ProjectId project = none<ProjectId>;
    Prospect prospect;
  };
  std::vector<Suspect> ranked_suspects(const Subject& subject) const;

  Workspace& workspace_;
  double similarity_;
  std::map<ContentId, ShapeSummary> summaries_;
};

} // namespace evtclone
