# `cmake --install` and `cpack`: the program, and the manual page and completions that it writes itself.
include(GNUInstallDirs)
install(TARGETS evtclone)

function(install_manual kind file destination)
  add_custom_command(OUTPUT manual/${file} COMMAND ${CMAKE_COMMAND} -E make_directory manual
                     COMMAND evtclone --manual ${kind} > manual/${file} DEPENDS evtclone)
  add_custom_target(manual-${kind} ALL DEPENDS manual/${file})
  install(FILES ${PROJECT_BINARY_DIR}/manual/${file} DESTINATION ${destination})
endfunction()
install_manual(man evtclone.1 ${CMAKE_INSTALL_MANDIR}/man1)
install_manual(bash evtclone ${CMAKE_INSTALL_DATADIR}/bash-completion/completions)
install_manual(zsh _evtclone ${CMAKE_INSTALL_DATADIR}/zsh/vendor-completions)

install(FILES README.md DESTINATION ${CMAKE_INSTALL_DOCDIR})
install(FILES LICENSE DESTINATION ${CMAKE_INSTALL_DOCDIR} RENAME copyright)
install(DIRECTORY docs examples corpus DESTINATION ${CMAKE_INSTALL_DOCDIR})

set(CPACK_GENERATOR DEB)
set(CPACK_PACKAGE_CONTACT "The evtclone authors")
set(CPACK_PACKAGE_DESCRIPTION "Finds repeated sub-specifications in Rodin projects, and suggests verified modules.")
set(CPACK_STRIP_FILES ON)
set(CPACK_DEBIAN_FILE_NAME DEB-DEFAULT)
set(CPACK_DEBIAN_PACKAGE_SECTION devel)
set(CPACK_DEBIAN_PACKAGE_SHLIBDEPS ON)
set(CPACK_DEBIAN_PACKAGE_SUGGESTS "git, sqlite3")
include(CPack)
