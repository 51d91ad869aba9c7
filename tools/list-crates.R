# Prints the name, version, licence and authors of each crate in a folder that cargo vendor filled.

describe_crate <- function(folder) {
  manifest <- paste(readLines(file.path(folder, "Cargo.toml"), encoding = "UTF-8"), collapse = "\n")
  package <- sub("(?s)^.*?\\[package\\]\n(.*?)(\n\\[.*)?$", "\n\\1", manifest, perl = TRUE)
  values <- function(key) {
    entry <- regmatches(package, regexpr(sprintf("\n%s = (\\[[^]]*\\]|\".*\")", key), package, perl = TRUE))
    gsub("\"", "", unlist(regmatches(entry, gregexpr("\"[^\"]*\"", entry))))
  }
  if (length(values("license")) == 0) {
    stop(folder, " states no licence")
  }
  authors <- sub(" *<.*", "", values("authors"))
  if (length(authors) == 0) {
    authors <- paste("the", values("name"), "developers")
  }
  c(
    "",
    paste(values("name"), values("version")),
    paste("  Licence:", values("license")),
    strwrap(paste("Authors:", toString(authors)), indent = 2, exdent = 4),
    sprintf("  Source: %s", values("repository"))
  )
}

writeLines(unlist(lapply(list.dirs(commandArgs(TRUE), recursive = FALSE), describe_crate)), useBytes = TRUE)
