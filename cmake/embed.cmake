# Writes a file's bytes as the initialiser of an array, with a 0 at the end.
function(embed from to)
  file(READ ${from} hex HEX)
  string(REGEX REPLACE "(..)" "0x\\1," bytes "${hex}")
  file(WRITE ${to}.new "${bytes}0\n")
  configure_file(${to}.new ${to} COPYONLY)
endfunction()
