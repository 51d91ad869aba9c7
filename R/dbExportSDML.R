#' Export the result of a database query to a file
#'
#' @description
#' `dbExportSDML()` runs a query and writes its rows to a file, a block at a time. The file records the
#' query that its data came from.
#'
#' ```r
#' conn <- DBI::dbConnect(RSQLite::SQLite(), ":memory:")
#' DBI::dbWriteTable(conn, "cars", cars)
#' dbExportSDML(conn, "SELECT * FROM cars WHERE speed > ?", "fast.sdml", params = list(23))
#' nrow(readSDML("fast.sdml"))
#' #> [1] 5
#' ```
#'
#' The result need not fit in memory, but it must fit in [tempdir()]. The file is replaced in one step at
#' the end, so a failure leaves the old one. DuckDB's driver does hold the whole result in memory.
#' [dbImportSDML()] lists the drivers that are tested.
#'
#' @section Refreshing a file:
#' The description's properties are `query`, `database_kind`, `database_name` and `time`. They never hold
#' a user's password or the values of `params`, so put anything secret there and not in the query.
#'
#' Reading a file never runs its query. To refresh a file, look at the query and then run it yourself:
#'
#' ```r
#' about <- attr(readSDML("fast.sdml", rows = 0, read.description = TRUE), "SDMLdescription")
#' about$properties$query
#' #> [1] "SELECT * FROM cars WHERE speed > ?"
#' dbExportSDML(conn, about$properties$query, "fast.sdml", params = list(23))
#' ```
#'
#' @section Types:
#' Each value is exact, or a warning names its column. The types are those that the driver usually gives, and are
#' settled from all the rows:
#'
#' * Whole numbers get a wider type if they need one: double, then `integer64` from the package bit64, and then text.
#' * A decimal becomes a double. If that loses digits, you get a warning, and can cast it to text in the query.
#' * From PostgreSQL, `bigint` is `integer64` and `bytea` is a list of raw vectors. Types that R lacks, such as `uuid`,
#'   come as text. A `timestamp` with no zone is in RPostgres's `timezone`, or else in UTC.
#'
#' To get them, the database is first asked for the query's types, and the query then runs inside another. Any other
#' statement, such as `DELETE ... RETURNING` or `CALL`, runs as it is and gives the driver's own values.
#'
#' @param conn A connection from the package DBI.
#' @param statement The query.
#' @param file A path. Add `.gz` or `.zst` to compress the file.
#' @param ... Must be empty.
#' @param params A list of values for the placeholders in the query. With vectors, it runs once for each of their
#'   values.
#' @param size The number of rows in a block.
#' @return `file`, invisibly.
#' @seealso [dbImportSDML()]
#' @examplesIf requireNamespace("RSQLite", quietly = TRUE)
#' conn <- DBI::dbConnect(RSQLite::SQLite(), ":memory:")
#' DBI::dbWriteTable(conn, "iris", iris)
#' file <- tempfile(fileext = ".sdml")
#' dbExportSDML(conn, "SELECT Species, count(*) AS n FROM iris GROUP BY Species", file)
#' readSDML(file)
#' DBI::dbDisconnect(conn)
#' unlink(file)
#' @export
dbExportSDML <- function(conn, statement, file, ..., params = NULL, size = 1e5) {
  check_no_dots(...)
  check_database(conn, size)
  check_path(file)
  statement <- check_string(statement)
  folder <- temporary_file()
  dir.create(folder)
  on.exit(unlink(folder, recursive = TRUE))
  blocks <- file.path(folder, "blocks.sdml")
  dialect <- dialect_of(conn)
  origin <- query_origin(conn, dialect, statement)

  add <- function(block) {
    if (length(block) == 0) {
      abort("the statement gives no table", file = file)
    }
    tryCatch(
      appendSDML(block, blocks, title = "query", source = origin$database_kind, properties = origin, progress = FALSE),
      sdml_error = function(error) abort("cannot store the rows: ", error$reason, file = file)
    )
  }
  params <- if (length(params) > 0) as.list(params)
  fetch <- function() each_result_block(conn, dialect, statement, params, size, folder, add)
  losses <- database_call(fetch(), "the query failed", file)
  stream_to(new_reader(blocks, "sdml", NULL, list(), NULL), file, "sdml")
  warn_of_losses(stats::setNames(losses, quoted(names(losses))), file, "R")
  warn_of_other_format(file)
  invisible(file)
}

query_origin <- function(conn, dialect, statement) {
  name <- tryCatch(DBI::dbGetInfo(conn)$dbname, error = function(error) NULL)
  # Some drivers give the whole string that they connected with.
  is_name <- is_string(name) && !grepl("[=@]", basename(name))
  list(
    query = statement,
    database_kind = dialect$kind,
    database_name = if (is_name) basename(name) else "",
    time = .POSIXct(floor(as.numeric(time_of_writing())), "UTC")
  )
}
