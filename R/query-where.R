# Finds the rows of which a condition holds, from only the columns that it uses.

check_where <- function(where) {
  if (!is.null(where) && !(inherits(where, "formula") && length(where) == 2)) {
    abort("`where` must be a formula with no left side, such as ~ amount > 0")
  }
  if (grepl("(==|!=|<|>|%) ?!!", deparse1(where))) {
    warn("in `where`, `!!x` means \"not not x\", as in base R; write `.env$x` for a variable")
  }
}

# The `names` of the table's columns, and its number of `rows`.
where_heading <- function(request, label) {
  heading <- run_native(read_heading, request, label)
  if (heading$is_s4) {
    # Only the methods of its class know.
    whole <- with_fields(request, list(select = NULL, rows = NULL, row_range = NULL))
    x <- suppressWarnings(run_native(read_sdml, whole, label)$dataset, classes = "sdml_warning")
    heading <- if (length(dim(x)) == 2) list(names = as.character(colnames(x)), rows = nrow(x))
  }
  if (is.null(heading$rows)) {
    abort("`where` needs a data frame or a matrix", file = label)
  }
  heading
}

# Gives a function that finds the matches among `count` rows. Its `read` takes names, and gives a table with those.
row_matcher <- function(where, names, label) {
  names <- unique(names[!is.na(names) & nzchar(names) & validUTF8(names)])
  condition <- parse_condition(where, names)
  function(count, read) {
    mask <- data_mask(condition, names, read, label)
    on.exit(mask$close())
    holds <- tryCatch(eval(condition$expression, mask$environment), error = function(error) {
      if (inherits(error, "sdml_error")) stop(error)
      abort("cannot evaluate `where`: ", conditionMessage(error), file = label)
    })
    if (!is.logical(holds) || !length(holds) %in% c(1, count)) {
      abort("`where` must give TRUE or FALSE for each of the ", counted(count, "row"), file = label)
    }
    which(rep_len(as.vector(holds), count))
  }
}

with_fields <- function(request, fields) replace(request, names(fields), fields)

read_where <- function(request, where, label) {
  with_opened(request, label, function(opened) {
    request <- c(request, opened)
    read <- saying_once(function(fields) run_native(read_sdml, with_fields(request, fields), label))
    heading <- where_heading(request, label)
    rows <- request[["rows"]]
    if (length(rows) > 0 && max(rows) > heading$rows) {
      # The reader has the error for this, even if the condition reads nothing.
      read(list(select = character()))
    }
    matching <- row_matcher(where, heading$names, label)
    count <- if (is.null(rows)) heading$rows else length(rows)
    found <- matching(count, function(names) read(list(select = names))$dataset)
    rows <- if (is.null(rows)) found else rows[found]
    read(list(rows = rows, row_range = row_range(rows)))
  })
}

# The same function, which gives each of its warnings only once.
saying_once <- function(fun) {
  said <- character()
  function(...) {
    withCallingHandlers(fun(...), sdml_warning = function(warning) {
      if (warning$message %in% said) invokeRestart("muffleWarning")
      said <<- c(said, warning$message)
    })
  }
}
