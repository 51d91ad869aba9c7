# Credits other people's crates. src/Makevars gives it cargo's report of a build and a file, to which it writes
# their licence notices. tools/release gives it the folder that cargo vendor filled, and it only lists them.

read_text <- function(file) paste(readLines(file, warn = FALSE), collapse = "\n")

built_crates <- function(report) {
  messages <- readLines(report, encoding = "UTF-8")
  messages <- grep("\"package_id\":\"registry[+].*\"manifest_path\"", messages, value = TRUE)
  paths <- sub(".*\"manifest_path\":\"([^\"]+)\".*", "\\1", messages)
  unique(dirname(gsub("\\\\", "/", paths, fixed = TRUE)))
}

# Its first line has the name and the version.
describe_crate <- function(folder) {
  manifest <- read_text(file.path(folder, "Cargo.toml"))
  package <- sub("(?s)^.*?\\[package\\]\n(.*?)(\n\\[.*)?$", "\n\\1", manifest, perl = TRUE)
  values <- function(key) {
    entry <- regmatches(package, regexpr(sprintf("\n%s = (\\[[^]]*\\]|\".*\")", key), package, perl = TRUE))
    gsub("\"", "", unlist(regmatches(entry, gregexpr("\"[^\"]*\"", entry))))
  }
  if (length(values("license")) == 0) {
    stop(folder, " states no licence")
  }
  authors <- sub(" *<.*", "", values("authors"))
  c(
    paste(values("name"), values("version")),
    sprintf("  Licence: %s", values("license")),
    paste("  Copyright:", if (length(authors) > 0) toString(authors) else "its developers"),
    sprintf("  Source: %s", values("repository"))
  )
}

# zstd's COPYING is the GPL, which it offers as an alternative to the BSD licence that we take.
licence_files <- function(folder) {
  files <- list.files(folder, "^(licen[cs]e|copying|copyright|notice)", recursive = TRUE, ignore.case = TRUE)
  file.path(folder, setdiff(files, "zstd/COPYING"))
}

notices <- function(folders) {
  folders <- folders[order(basename(folders), method = "radix")]
  crates <- lapply(folders, describe_crate)
  files <- lapply(folders, licence_files)
  owners <- rep(vapply(crates, `[`, "", 1), lengths(files))
  texts <- vapply(unlist(files), read_text, "")
  notice <- function(text) {
    c("", strrep("=", 80), strwrap(paste("From", toString(unique(owners[texts == text])))), "", text)
  }
  c(
    "This package was built from the crates below, and Rust's standard library (MIT or Apache-2.0, by the",
    "Rust Project Developers). The texts of their licences follow the list.",
    "",
    unlist(crates),
    unlist(lapply(unique(texts), notice))
  )
}

arguments <- commandArgs(TRUE)
if (dir.exists(arguments[1])) {
  writeLines(c("", unlist(lapply(list.dirs(arguments[1], recursive = FALSE), describe_crate))), useBytes = TRUE)
} else {
  writeLines(notices(built_crates(arguments[1])), arguments[2], useBytes = TRUE)
}
