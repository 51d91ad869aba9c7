# Converts workbooks and CSV files, and compares each column with what readxl or fread() reads.
#   Rscript tools/sweep-tables.R FILE...

library(StatDataML)
invisible(lapply(c("data.table", "readxl"), loadNamespace))

converted <- function(file, ...) {
  said <- character()
  # A child that crashes takes the temporary folder with it.
  target <- tempfile(tmpdir = tempdir(check = TRUE), fileext = ".sdml")
  value <- withCallingHandlers(
    tryCatch(readSDML(convertSDML(file, target, ...)), sdml_error = function(error) error$reason),
    sdml_warning = function(warning) {
      said <<- c(said, warning$reason)
      invokeRestart("muffleWarning")
    }
  )
  list(value = value, said = said)
}

comparable <- function(column) {
  if (inherits(column, c("Date", "POSIXct"))) {
    return(round(as.numeric(column) * if (inherits(column, "Date")) 86400 else 1, 3))
  }
  if (is.character(column)) replace(column, !nzchar(column), NA) else as.numeric(column)
}

difference <- function(ours, theirs) {
  is_same <- function(one, other) {
    all(is.na(one)) && all(is.na(other)) || isTRUE(all.equal(comparable(one), comparable(other), tolerance = 1e-14))
  }
  if (!identical(dim(ours), dim(theirs))) {
    return(paste("shape", toString(dim(ours)), "against", toString(dim(theirs))))
  }
  shown <- function(column) paste(class(column)[1], toString(encodeString(format(stats::na.omit(column)[1:3]))))
  at <- which(!as.logical(Map(is_same, ours, theirs)))
  if (length(at) > 0) paste("column", at[1], shown(ours[[at[1]]]), "against", shown(theirs[[at[1]]]))
}

outcome <- function(file) {
  # With a stated range, both read the same cells as the same table.
  is_text <- grepl("[.][ct]sv$", file)
  ours <- if (is_text) converted(file) else converted(file, sheet = 1, range = "A1:XFD1048576", header = FALSE)
  read_theirs <- function() {
    if (is_text) {
      return(data.table::fread(file, strip.white = FALSE, encoding = "UTF-8"))
    }
    cells <- readxl::cell_limits(c(2, 1), c(NA, NA))
    readxl::read_excel(file, 1, cells, col_names = FALSE, trim_ws = FALSE, guess_max = 1e6)
  }
  if (!is_text && is.data.frame(ours$value)) {
    ours <- converted(file, sheet = 1, range = "A2:XFD1048576", header = FALSE)
  }
  # In a child, since some files crash the peers.
  quietly <- function() tryCatch(suppressMessages(suppressWarnings(read_theirs())), error = function(error) NULL)
  theirs <- suppressWarnings(parallel::mccollect(parallel::mcparallel(quietly())))[[1]]
  if (is.character(ours$value)) {
    return(c(if (is.null(theirs)) "both refuse" else "we refuse", ours$value))
  }
  found <- if (!is.null(theirs)) difference(ours$value, theirs)
  kind <- if (length(ours$said) > 0) "differs, with a warning" else "differs"
  c(if (is.null(theirs)) "only we read" else if (is.null(found)) "same" else kind, toString(c(found, ours$said)))
}

files <- commandArgs(TRUE)
outcomes <- vapply(files, outcome, character(2))
writeLines(strtrim(paste0(basename(files), ": ", outcomes[1, ], ": ", outcomes[2, ]), 230)[outcomes[1, ] != "same"])
print(table(outcomes[1, ], tools::file_ext(files)))
