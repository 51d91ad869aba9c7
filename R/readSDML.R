readSDML <- function(
  file = "",
  text = NULL,
  validate = FALSE,
  read.description = FALSE,
  ...,
  select = NULL,
  rows = NULL,
  element = NULL,
  int64 = c("double", "integer64"),
  code = getOption("StatDataML.code", "keep"),
  tz = "",
  encoding = NULL,
  limit = NULL,
  xinclude = TRUE,
  root = NULL,
  threads = getOption("StatDataML.threads"),
  progress = getOption("StatDataML.progress", interactive())
) {
  validate <- check_flag(validate)
  read.description <- check_flag(read.description)
  parser_arguments <- check_parser_arguments(list(...))
  if (is.null(encoding)) {
    encoding <- parser_arguments[["encoding"]]
  }
  if (!is.null(parser_arguments[["xinclude"]])) {
    xinclude <- parser_arguments[["xinclude"]]
  }
  if (isTRUE(parser_arguments[["asText"]]) && is.null(text)) {
    text <- file
  }
  settings <- c(
    read_settings(threads, progress, limit, xinclude, root),
    selection(select, rows, element),
    loading_settings(int64, tz, code)
  )
  document <- with_source(file, text, encoding, function(source, label) {
    if (validate) {
      require_valid(c(source, settings), label)
    }
    run_native(read_sdml, c(source, settings), label)
  })
  if (read.description) with_description(document) else document$dataset
}

loading_settings <- function(int64, tz, code) {
  list(
    int64 = check_choice(int64, c("double", "integer64")),
    tz = check_zone(tz),
    code = check_choice(code, c("keep", "load", "refuse"))
  )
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
