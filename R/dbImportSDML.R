#' Load a file into a database table
#'
#' @description
#' `dbImportSDML()` writes the table in a file to a database, a block at a time.
#'
#' ```r
#' writeSDML(cars, "cars.sdml")
#' conn <- DBI::dbConnect(RSQLite::SQLite(), ":memory:")
#' dbImportSDML(conn, "cars", "cars.sdml", where = ~ speed > 23)
#' DBI::dbGetQuery(conn, "SELECT count(*) AS n FROM cars")$n
#' #> [1] 5
#' ```
#'
#' If it fails or you interrupt it, the database stays as it was. It needs a transaction of its own, so do not call it
#' inside another. Names are quoted and values are bound, so nothing in the file runs as SQL.
#'
#' @section Drivers:
#' Both functions are tested with RSQLite, duckdb, RMariaDB, RPostgres and RPostgreSQL. RMySQL can only export.
#'
#' MariaDB cannot undo the making of a table. So the rows go into a table of another name, which then takes the place
#' of the old one. Any other driver is treated as cautiously. An append to a table that cannot roll back, such as one of
#' MyISAM, may leave some rows behind, and the error says so.
#'
#' @section Types:
#' A factor becomes text, and a list of raw vectors becomes blobs. Any other list is an error. A duration becomes
#' seconds, unless you append it to a column of the type `time` or `interval`.
#'
#' One warning names all that the database cannot hold, such as labels, levels, row names and time zones. It also
#' names any column whose values are rounded to fit the table's own types, and MariaDB's `Inf` and `NaN`.
#'
#' SQLite has no dates, times or logical values, so they become numbers, as with [DBI::dbWriteTable()].
#' Connect with `extended_types = TRUE` to get dates and times back.
#'
#' @inheritParams dbExportSDML
#' @param element The path to the table, if it is inside a list, as in [readSDML()].
#' @param name The name of the table: a string, or a [DBI::Id()].
#' @param file A path or a URL.
#' @param select The columns to load, as in [readSDML()].
#' @param where A condition for the rows to load. It is applied to each block, as in [readSDMLChunks()].
#' @param append,overwrite If the table exists, one of these must be `TRUE`: to add the rows, or to replace
#'   the table.
#' @return The number of rows that were loaded, invisibly.
#' @seealso [dbExportSDML()]
#' @examplesIf requireNamespace("RSQLite", quietly = TRUE)
#' file <- tempfile(fileext = ".sdml")
#' writeSDML(airquality, file)
#' conn <- DBI::dbConnect(RSQLite::SQLite(), ":memory:")
#' dbImportSDML(conn, "may", file, select = c("Day", "Temp"), where = ~ Month == 5)
#' DBI::dbGetQuery(conn, "SELECT max(Temp) FROM may")
#' DBI::dbDisconnect(conn)
#' unlink(file)
#' @export
dbImportSDML <- function(
  conn,
  name,
  file,
  ...,
  select = NULL,
  element = NULL,
  where = NULL,
  append = FALSE,
  overwrite = FALSE,
  size = 1e5
) {
  check_no_dots(...)
  check_database(conn, size)
  check_path(file)
  check_where(where)
  if (check_flag(append) + check_flag(overwrite) == 2) {
    abort("`append` and `overwrite` cannot both be TRUE")
  }
  dialect <- dialect_of(conn)
  if (is.null(dialect$insert)) {
    refuse_rmysql()
  }
  table <- as_sdml_error(DBI::dbQuoteIdentifier(conn, name), "`name` must name a table", NULL)
  if (length(table) != 1) {
    abort("`name` must name one table")
  }
  settings <- c(read_settings(getOption("StatDataML.threads"), FALSE, NULL), loading_settings("double", "", "refuse"))
  loaded <- with_source(file, NULL, NULL, in_place = TRUE, function(source, label) {
    with_chunks(c(source, settings, selection(select, NULL, element)), where, size, label, function(chunks) {
      database_call(load_table(conn, dialect, table, chunks, append, overwrite, label), "cannot load the table", label)
    })
  })
  warn_of_losses(loaded$losses, file_label(file), "the database")
  invisible(loaded$rows)
}
