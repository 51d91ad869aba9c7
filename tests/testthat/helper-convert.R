# Converts `x` to a file of each extension in turn, and gives the last file.
converted <- function(x, ...) {
  file <- tempfile(fileext = ".rds")
  saveRDS(x, file)
  Reduce(
    function(from, extension) convertSDML(from, tempfile(fileext = paste0(".", extension))),
    c(...),
    file
  )
}

by_way_of <- function(x, ...) readRDS(converted(x, ..., "rds"))

imported <- function(file, ...) readSDML(convertSDML(file, tempfile(fileext = ".sdml"), ...))
