# Run with -P. Inlines the style sheets and scripts that WEB/index.html links, and writes the page as C++ to OUTPUT.
file(READ ${WEB}/index.html page)

string(REGEX MATCHALL "<link rel=\"stylesheet\" href=\"[a-z_]+\\.css\" />" links "${page}")
foreach(link ${links})
  string(REGEX MATCH "[a-z_]+\\.css" name "${link}")
  file(READ ${WEB}/${name} text)
  string(REPLACE "${link}" "<style>\n${text}</style>" page "${page}")
endforeach()

string(REGEX MATCHALL "<script src=\"[a-z_]+\\.js\"></script>" scripts "${page}")
foreach(script ${scripts})
  string(REGEX MATCH "[a-z_]+\\.js" name "${script}")
  file(READ ${WEB}/${name} text)
  string(REPLACE "${script}" "<script>\n${text}</script>" page "${page}")
endforeach()

file(WRITE ${OUTPUT} "#include \"reports/page/web_page.h\"\n\n"
                     "std::string_view evtclone::web_page() { return R\"page(${page})page\"; }\n")
