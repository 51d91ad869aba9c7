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
#' the end, so a failure leaves the old one.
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
#' Columns have the types that the driver gives them. A column may start with `NULL`s or whole numbers, and
#' show its type later.
#'
#' From PostgreSQL, `bigint` is `integer64`, which needs the package bit64. `bytea` is a list of raw vectors,
#' and times are `POSIXct` in UTC. A `numeric` becomes a double. If that loses digits, a warning names the
#' column, and you can cast it to text in the query. Types that R lacks, such as `uuid`, come as text.
#'
#' @param conn A connection from the package DBI.
#' @param statement The query.
#' @param file A path. Add `.gz` or `.zst` to compress the file.
#' @param ... Must be empty.
#' @param params A list of values for the placeholders in the query.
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
  origin <- query_origin(conn, statement)

  add <- function(block) {
    if (length(block) == 0) {
      abort("the statement gives no table", file = file)
    }
    tryCatch(
      appendSDML(block, blocks, title = "query", source = origin$database_kind, properties = origin, progress = FALSE),
      sdml_error = function(error) abort("cannot store the rows: ", error$reason, file = file)
    )
  }
  fetch <- if (is_postgresql(conn)) fetch_from_postgresql else fetch_blocks
  database_call(fetch(conn, statement, params, size, add), "the query failed", file)
  stream_to(new_reader(blocks, "sdml", NULL, list(), NULL), file, "sdml")
  warn_of_other_format(file)
  invisible(file)
}

query_origin <- function(conn, statement) {
  name <- tryCatch(DBI::dbGetInfo(conn)$dbname, error = function(error) NULL)
  # Some drivers give the whole string that they connected with.
  is_name <- is_string(name) && !grepl("[=@]", basename(name))
  list(
    query = statement,
    database_kind = database_kind(conn),
    database_name = if (is_name) basename(name) else "",
    time = .POSIXct(floor(as.numeric(time_of_writing())), "UTC")
  )
}
