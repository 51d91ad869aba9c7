new_folder <- function() withr::local_tempdir(.local_envir = parent.frame())

a_link <- function(href, pointer = "element(/1/2/1)", content = "") {
  pointer <- if (is.null(pointer)) "" else sprintf(" xpointer=\"%s\"", pointer)
  sprintf("<xi:include xmlns:xi=\"http://www.w3.org/2001/XInclude\" href=\"%s\"%s>%s</xi:include>",
          href, pointer, content)
}

# Writes a document whose data are at element(/1/2/1), and gives its path.
file_holding <- function(body, folder, name = "main.sdml") {
  path <- file.path(folder, name)
  dir.create(dirname(path), FALSE, TRUE)
  writeLines(document(body, root = "<StatDataML><description/>"), path)
  path
}

appended <- function(tables, folder, name = "table.sdml", ...) {
  file <- file.path(folder, name)
  for (table in tables) appendSDML(table, file, ...)
  file
}

parts_of <- function(file) list.files(paste0(file, ".parts"), full.names = TRUE)

joined_by_xmllint <- function(file) {
  skip_without("xmllint")
  joined <- tempfile()
  system2("xmllint", c("--nonet", "--xinclude", shQuote(file)), stdout = joined, stderr = FALSE)
  joined
}

# A column of each kind, with values that differ from seed to seed.
varied_table <- function(rows, seed) {
  withr::local_seed(seed)
  some <- function(values) values[sample.int(length(values), rows, TRUE)]
  x <- data.frame(
    real = some(c(rnorm(5), NA, NaN, Inf, -0)),
    whole = some(c(1:5, NA)),
    flag = some(c(TRUE, FALSE, NA)),
    text = some(c("a", "", NA, "\u00e9<&", "bell\a")),
    group = factor(some(c(sample(letters, 3), NA))),
    day = as.Date("2026-01-05") + some(c(0:3, NA, if (seed %% 2 == 0) 0.5)),
    time = .POSIXct(some(c(1.7e9 + 0:3 * 1e7, NA, if (seed %% 3 == 0) Inf)), "Europe/Vienna"),
    span = as.difftime(some(c(1.5, 2)), units = "mins"),
    complex = some(c(1i, NA)),
    byte = some(as.raw(0:3))
  )
  x$matrix <- cbind(a = some(1:9), b = some(1:9))
  x$list <- some(list(1, "b", NULL, list(k = quote(f(x)))))
  x
}

all_bytes <- function(folder) {
  files <- list.files(folder, recursive = TRUE, full.names = TRUE, all.files = TRUE)
  lapply(stats::setNames(nm = files), bytes_of)
}
