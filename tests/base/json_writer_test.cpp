#include "base/json_writer.h"
#include "tests/support/test.h"

#include <nlohmann/json.hpp>

namespace evtclone::test {

TEST_CASE("written JSON reads back as it was given, and cannot end a script") {
  const std::string odd = std::string("</script> \" \\ \n ≔") + '\0';
  JsonWriter out;
  out.begin_object().key(odd).begin_list().text(odd).number(-7).truth(false).begin_list().end_list().end_list();
  out.json("").json(R"("b":"<!--")").key("c").begin_object().end_object().end_object();
  const std::string text = out.take();
  CHECK_FALSE(has(text, "<"));
  using nlohmann::json;
  CHECK(json::parse(text) == json{{odd, {odd, -7, false, json::array()}}, {"b", "<!--"}, {"c", json::object()}});
}

} // namespace evtclone::test
