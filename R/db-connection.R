# Calls to a driver, with its errors made ours.

check_database <- function(conn, size) {
  require_package("DBI", "working with a database")
  if (!inherits(conn, "DBIConnection")) {
    abort("`conn` must be a connection from DBI::dbConnect()")
  }
  check_block_size(size)
}

# Gives the driver's errors and warnings our classes, and leaves ours as they are. A driver that cleans up after an
# error may raise another, but the first is the cause.
database_call <- function(expr, attempt, file) {
  first <- NULL
  reword <- function(warning) {
    if (!inherits(warning, "sdml_warning")) {
      warn(conditionMessage(warning), file = file)
      invokeRestart("muffleWarning")
    }
  }
  tryCatch(
    withCallingHandlers(expr, error = function(error) if (is.null(first)) first <<- error, warning = reword),
    error = function(error) {
      error <- if (is.null(first)) error else first
      if (inherits(error, "sdml_error")) stop(error)
      abort(attempt, ": ", trimws(conditionMessage(error)), file = file)
    }
  )
}

# For cleaning up after a failure, whose own error is the one to report. Says whether it worked.
attempted <- function(expr) {
  outcome <- suspendInterrupts(try(suppressWarnings(expr), silent = TRUE))
  !inherits(outcome, "try-error")
}

# RPostgreSQL's dbGetQuery(), dbExecute() and dbCommit() turn an error into a warning, so they are not used.
with_result <- function(conn, statement, params, use, send = DBI::dbSendQuery) {
  result <- if (length(params) == 0) send(conn, statement) else send(conn, statement, params = params)
  on.exit(attempted(DBI::dbClearResult(result)))
  use(result)
}

run_statement <- function(conn, statement, params = NULL) {
  with_result(conn, statement, params, function(result) NULL, DBI::dbSendStatement)
}

query_rows <- function(conn, statement, params = NULL) {
  with_result(conn, statement, params, function(result) DBI::dbFetch(result, -1))
}

# Unlike DBI::dbWithTransaction(), this rolls back on any way out, and lets an interrupt go on to the caller.
in_transaction <- function(conn, dialect, expr) {
  control <- function(word, method) {
    if (dialect$has_transaction_methods) method(conn) else run_statement(conn, word)
  }
  is_open <- FALSE
  on.exit(if (is_open) attempted(control("ROLLBACK", DBI::dbRollback)))
  suspendInterrupts({
    control("BEGIN", DBI::dbBegin)
    is_open <- TRUE
  })
  value <- expr
  suspendInterrupts({
    failing_on_warnings(control("COMMIT", DBI::dbCommit))
    is_open <- FALSE
  })
  value
}

is_in_transaction <- function(conn, dialect) {
  answers <- lapply(dialect$in_transaction, function(question) query_rows(conn, question)[[1]])
  length(answers) > 0 && isTRUE(answers[[length(answers)]] == 1)
}

# Some drivers only warn of a failure, and carry on with what they have.
failing_on_warnings <- function(expr) {
  outcome <- tryCatch(list(expr), warning = identity)
  if (inherits(outcome, "warning")) stop(conditionMessage(outcome), call. = FALSE) else outcome[[1]]
}

# A name that no table or cursor has.
scratch_name <- function() basename(tempfile("statdataml_"))
