#include "reports/csv.h"

#include "base/text.h"

namespace evtclone {

std::string csv_row(const std::vector<std::string>& fields) {
  std::string row;
  for (const std::string& field : fields) {
    std::string text = printable(field);
    if (trim(text).find_first_of("=+-@") == 0) text.insert(0, "'");
    if (&field != fields.data()) row += ',';
    if (text.find_first_of(",\";") == std::string::npos) {
      row += text;
      continue;
    }
    row += '"';
    for (const char c : text) row.append(c == '"' ? 2 : 1, c);
    row += '"';
  }
  return row + "\n";
}

} // namespace evtclone
