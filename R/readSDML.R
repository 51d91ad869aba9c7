readSDML <- function(
  file = "",
  text = NULL,
  validate = FALSE,
  read.description = FALSE,
  ...,
  select = NULL,
  rows = NULL,
  code = getOption("StatDataML.code", "keep"),
  tz = "",
  encoding = NULL,
  threads = getOption("StatDataML.threads"),
  progress = getOption("StatDataML.progress", interactive())
) {
  validate <- check_flag(validate)
  read.description <- check_flag(read.description)
  parser_arguments <- check_parser_arguments(list(...))
  if (is.null(encoding)) {
    encoding <- parser_arguments[["encoding"]]
  }
  if (isTRUE(parser_arguments[["asText"]]) && is.null(text)) {
    text <- file
  }
  settings <- c(
    work_settings(threads, progress),
    list(select = check_select(select), rows = check_rows(rows), tz = check_zone(tz)),
    code = check_choice(code, c("keep", "load", "refuse"))
  )
  document <- with_source(file, text, encoding, function(source, label) {
    if (validate) {
      require_valid(c(source, settings), label)
    }
    run_native(read_sdml, c(source, settings), label)
  })
  if (read.description) with_description(document) else document$dataset
}

# In 1.0-27 these went to XML::xmlTreeParse, where they could be abbreviated.
check_parser_arguments <- function(arguments) {
  known <- c(
    "ignoreBlanks",
    "handlers",
    "replaceEntities",
    "asText",
    "trim",
    "getDTD",
    "isURL",
    "asTree",
    "addAttributeNamespaces",
    "useInternalNodes",
    "isSchema",
    "fullNamespaceInfo",
    "encoding",
    "useDotNames",
    "xinclude",
    "addFinalizer",
    "error",
    "isHTML",
    "options",
    "parentFirst"
  )
  given <- as.character(names(arguments))
  full <- known[pmatch(given, known, duplicates.ok = TRUE)]
  unknown <- given[is.na(full) & nzchar(given)]
  if (length(unknown) > 0) {
    abort("unknown argument `", unknown[1], "`")
  }
  stats::setNames(arguments, full)
}

check_select <- function(select) {
  if (is.null(select)) {
    return(NULL)
  }
  is_valid <- if (is.character(select)) !anyNA(select) else is_whole(select) && all(select >= 1)
  if (!is_valid || anyDuplicated(select) > 0) {
    abort("`select` must be names or positions, with no repeats")
  }
  if (is.character(select)) convert_to_utf8(select) else as.numeric(select)
}

# Gives the number of rows before the range, and its last row.
check_rows <- function(rows) {
  if (is.null(rows)) {
    return(NULL)
  }
  count <- length(rows)
  if (is.numeric(rows) && count == 0) {
    return(c(0, 0))
  }
  is_range <- is_whole(rows) &&
    rows[1] >= 1 &&
    rows[count] - rows[1] == count - 1 &&
    !is.unsorted(rows, strictly = TRUE)
  if (!is_range) {
    abort("`rows` must be one unbroken range of rows, such as 101:200")
  }
  c(rows[1] - 1, rows[count])
}

require_valid <- function(request, label) {
  problems <- find_problems(request, label)$problems
  errors <- problems[problems$severity == "error", ]
  if (nrow(errors) == 0) {
    return(invisible())
  }
  if (nrow(errors) > 1) {
    more <- counted(nrow(errors) - 1, "more error")
    errors$message <- paste0(errors$message, " (validateSDML() lists ", more, ")")
  }
  stop(problem_condition("error", errors, 1, label))
}
