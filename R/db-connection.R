# What exporting and importing have in common.

check_database <- function(conn, size) {
  require_package("DBI", "working with a database")
  if (!inherits(conn, "DBIConnection")) {
    abort("`conn` must be a connection from DBI::dbConnect()")
  }
  check_block_size(size)
}

database_kind <- function(conn) {
  if (is_postgresql(conn)) "PostgreSQL" else sub("_?[Cc]onnection$", "", class(conn)[1])
}

# Gives the driver's errors and warnings our classes, and leaves ours as they are.
database_call <- function(expr, attempt, file) {
  withCallingHandlers(
    expr,
    error = function(error) {
      if (!inherits(error, "sdml_error")) abort(attempt, ": ", trimws(conditionMessage(error)), file = file)
    },
    warning = function(warning) {
      if (!inherits(warning, "sdml_warning")) {
        warn(conditionMessage(warning), file = file)
        invokeRestart("muffleWarning")
      }
    }
  )
}

# RPostgreSQL's dbGetQuery() and dbExecute() turn an error into a warning, so they are not used.
with_result <- function(conn, statement, params, use, send = DBI::dbSendQuery) {
  result <- if (length(params) == 0) send(conn, statement) else send(conn, statement, params = params)
  on.exit(DBI::dbClearResult(result))
  use(result)
}

run_statement <- function(conn, statement, params = NULL) {
  with_result(conn, statement, params, function(result) NULL, DBI::dbSendStatement)
}

query_rows <- function(conn, statement, params = NULL) {
  with_result(conn, statement, params, function(result) DBI::dbFetch(result, -1))
}

# Calls `add` with each block of rows, and at least once.
fetch_blocks <- function(conn, statement, params, size, add) {
  with_result(conn, statement, params, function(result) {
    block <- DBI::dbFetch(result, size)
    add(block)
    while (nrow(block) > 0 && !DBI::dbHasCompleted(result)) {
      block <- DBI::dbFetch(result, size)
      if (nrow(block) > 0) add(block)
    }
  })
}
