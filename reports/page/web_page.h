// The HTML explorer's page, with its styles and scripts inlined by cmake/EmbedPage.cmake.
#pragma once

#include <string_view>

namespace evtclone {

std::string_view web_page();

} // namespace evtclone
