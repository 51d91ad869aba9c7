# Marks as UTF-8 each string that can be converted without loss, and leaves the rest as it is.
convert_to_utf8 <- function(strings) {
  marks <- Encoding(strings)
  # R itself treats Latin-1 as its superset, Windows-1252.
  for (mark in c("latin1", "unknown")) {
    at <- which(marks == mark)
    converted <- iconv(strings[at], if (mark == "latin1") "CP1252" else "", "UTF-8")
    strings[at[!is.na(converted)]] <- converted[!is.na(converted)]
  }
  strings
}

is_utf8_locale <- function() l10n_info()[["UTF-8"]]

# A path in the encoding that the system's calls take.
system_path <- function(path) {
  if (.Platform$OS.type == "windows") {
    return(enc2utf8(path.expand(path)))
  }
  if (Encoding(path) != "unknown") {
    # The C locale cannot spell the name, but the file system takes its bytes all the same.
    native <- iconv(enc2utf8(path), "UTF-8", "")
    path <- if (is.na(native)) rawToChar(charToRaw(enc2utf8(path))) else native
  }
  path.expand(path)
}
