# Finds the rows of which a condition holds, from only the columns that it names.

check_where <- function(where) {
  if (!is.null(where) && !(inherits(where, "formula") && length(where) == 2)) {
    abort("`where` must be a formula with no left side, such as ~ amount > 0")
  }
}

# Calls `read` with those of the condition's names that are columns, and gives its value.
with_condition_columns <- function(where, read) {
  names <- convert_to_utf8(all.vars(where))
  repeat {
    outcome <- tryCatch(list(read(names)), sdml_error = identity)
    if (!inherits(outcome, "sdml_error")) {
      return(outcome[[1]])
    }
    # A read stops at the head of the table when it meets a name that is no column.
    unknown <- sub('.*`select` asks for "(.*)".*, but no element has that name$', "\\1", outcome$reason)
    is_unknown <- names == unknown
    if (!any(is_unknown)) {
      is_unknown <- startsWith(names, sub("[.]{3}$", "", unknown)) & nchar(names) > 30
    }
    if (!any(is_unknown)) {
      outcome$message <- sub("`select` needs.*", "`where` needs a data frame or a matrix", outcome$message)
      stop(outcome)
    }
    names <- names[!is_unknown]
  }
}

matching_rows <- function(where, table, label) {
  if (length(dim(table)) != 2) {
    abort("`where` needs a data frame or a matrix", file = label)
  }
  of_matrix <- function(name) table[, name]
  columns <- if (is.data.frame(table)) unclass(table) else lapply(stats::setNames(nm = colnames(table)), of_matrix)
  holds <- tryCatch(eval(where[[2]], as.list(columns), environment(where)), error = function(error) {
    abort("cannot evaluate `where`: ", conditionMessage(error), file = label)
  })
  if (!is.logical(holds) || !length(holds) %in% c(1, nrow(table))) {
    abort("`where` must give TRUE or FALSE for each of the ", counted(nrow(table), "row"), file = label)
  }
  which(rep_len(as.vector(holds), nrow(table)))
}

with_fields <- function(request, fields) replace(request, names(fields), fields)

read_where <- function(request, where, label) {
  with_opened(request, label, function(opened) {
    request <- c(request, opened)
    read <- saying_once(function(fields) run_native(read_sdml, with_fields(request, fields), label))
    deciding <- with_condition_columns(where, function(names) read(list(select = names))$dataset)
    found <- matching_rows(where, deciding, label)
    rows <- if (is.null(request[["rows"]])) found else request[["rows"]][found]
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
