#include "base/text.h"
#include "base/union_find.h"
#include "base/words.h"
#include "formula/operators.h"
#include "tests/support/test.h"

namespace evtclone::test {

TEST_CASE("a name splits at underscores, capitals and digits") {
  using List = std::vector<std::string_view>;
  CHECK(split_words("openLHDoor_2") == List{"open", "LH", "Door", "2"});
  CHECK(split_words("ML_out1") == List{"ML", "out", "1"});
  CHECK(split_words("TTDs") == List{"TTDs"});
  CHECK(split_words("ticketÉlectronique") == List{"ticket", "Électronique"});
  CHECK(split_words("ÉTAT_FERMÉ") == List{"ÉTAT", "FERMÉ"});
  CHECK(split_words("__").empty());
  CHECK(split_words(repeated("a_", 50)).size() == 50);
  CHECK(Words(repeated("a_", 50)).size() == Words::capacity);
}

TEST_CASE("words ignore order, case and plurals, and their sums add up") {
  CHECK(Words("AddRooms") == Words("room_add"));
  CHECK(Words("ML_out1") - Words("IL_out1") == Words("ml"));
  CHECK(Words("ML_out").sum() == Words("ML").sum() + Words("out").sum());
  CHECK(Words("x_door_2").significant() == Words("door"));
  CHECK(Words("x59") != Words("x100"));
  CHECK_FALSE(Words("left").meets(Words("right")));
}

TEST_CASE("the least number leads its set") {
  UnionFind sets(5);
  sets.join(4, 3);
  sets.join(1, 4);
  CHECK(sets.leader(3) == 1);
  CHECK(sets.leader(2) == 2);
}

TEST_CASE("private-use operators print as their ASCII spellings") {
  for (const Op op : {Op::total_relation, Op::surjective_relation, Op::total_surjective_relation, Op::overriding})
    CHECK(printable(info(op).symbol) == info(op).ascii);
}

} // namespace evtclone::test
