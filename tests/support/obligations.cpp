#include "tests/support/obligations.h"

#include <nlohmann/json.hpp>

namespace evtclone::test {

std::string obligations_from(const Sandbox& sandbox, const std::string& arguments, bool all) {
  const Outcome outcome = sandbox.run("evtclone refines --format json " + arguments);
  INFO(outcome.err);
  const nlohmann::json result = nlohmann::json::parse(outcome.out);
  CHECK(outcome.code == (result["verdict"] == "proved" ? 0 : (result["verdict"] == "refuted" ? 1 : 3)));
  std::string text;
  for (const nlohmann::json& one : result["obligations"])
    if (one["machine"] == result["steps"].back()["machine"] && (all || one["verdict"] != "proved"))
      text += (text.empty() ? "" : ", ") + one["name"].get<std::string>() + " " + one["verdict"].get<std::string>();
  return text;
}

std::string obligations_in(const std::string& model, bool all, const std::string& flags) {
  const Sandbox sandbox;
  sandbox.write("p/m.eventb", model);
  return obligations_from(sandbox, "p " + flags, all);
}

} // namespace evtclone::test
