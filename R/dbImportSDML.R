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
#' It works in one transaction of its own, so a failure leaves the database as it was. Do not call it inside
#' another. Names are quoted and values are bound, so nothing in the file runs as SQL.
#'
#' @section Types:
#' A factor becomes text, and a list of raw vectors becomes blobs. Any other list is an error. One warning
#' names all that the database cannot hold, such as labels, levels, row names and time zones.
#'
#' SQLite has no dates, times or logical values, so they become numbers, as with [DBI::dbWriteTable()].
#' Connect with `extended_types = TRUE` to get dates and times back. When you append, the table's own types
#' apply, and the database may round a value to fit them.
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
  table <- as_sdml_error(DBI::dbQuoteIdentifier(conn, name), "`name` must name a table", NULL)
  if (length(table) != 1) {
    abort("`name` must name one table")
  }
  settings <- c(read_settings(getOption("StatDataML.threads"), FALSE, NULL), loading_settings("double", "", "refuse"))
  loaded <- with_source(file, NULL, NULL, in_place = TRUE, function(source, label) {
    with_chunks(c(source, settings, selection(select, NULL, element)), where, size, label, function(chunks) {
      database_call(
        DBI::dbWithTransaction(conn, load_table(conn, table, chunks, append, overwrite, label)),
        "cannot load the table",
        label
      )
    })
  })
  warn_of_losses(loaded$losses, file_label(file), "the database")
  invisible(loaded$rows)
}

# Gives the number of `rows`, and the `losses`.
load_table <- function(conn, table, chunks, append, overwrite, file) {
  exists <- if (is_postgresql(conn)) is_postgresql_table(conn, table) else DBI::dbExistsTable(conn, table)
  if (exists && !append && !overwrite) {
    abort("the table ", table, " exists; give `append = TRUE` or `overwrite = TRUE`", file = file)
  }
  if (exists && overwrite) {
    run_statement(conn, paste("DROP TABLE", table))
  }
  needs_table <- !exists || overwrite
  loaded <- list(rows = 0, losses = list())
  add <- function(block) {
    prepared <- database_table(block, conn, file)
    if (needs_table) {
      create_table(conn, table, prepared$table)
      needs_table <<- FALSE
    }
    if (nrow(block) > 0) {
      (if (is_postgresql(conn)) insert_into_postgresql else DBI::dbAppendTable)(conn, table, prepared$table)
    }
    losses <- if (length(loaded$losses) > 0) Map(c, loaded$losses, prepared$losses) else prepared$losses
    losses <- lapply(losses, function(texts) texts[!duplicated(texts)])
    loaded <<- list(rows = loaded$rows + nrow(block), losses = losses)
  }
  if (chunks$rows == 0) add(chunks$read(integer())) else apply_to_chunks(chunks, FALSE, add)
  loaded
}

create_table <- function(conn, table, x) {
  types <- vapply(x, if (is_postgresql(conn)) postgresql_type else function(column) DBI::dbDataType(conn, column), "")
  columns <- paste(DBI::dbQuoteIdentifier(conn, names(x)), types, collapse = ", ")
  run_statement(conn, paste0("CREATE TABLE ", table, " (", columns, ")"))
}

is_blob <- function(column) {
  is.list(column) && !is.data.frame(column) && all(vapply(unclass(column), typeof, "") %in% c("raw", "NULL"))
}

# The `table` of plain columns that a driver takes, and the `losses`.
database_table <- function(x, conn, file) {
  blobs <- if (is.data.frame(x)) which(vapply(x, is_blob, NA))
  plain <- x
  if (length(blobs) > 0) {
    plain <- each_column(x, function(column) if (is_blob(column)) integer(length(column)) else column)
  }
  plain <- check_table(plain, file, holds_integer64 = TRUE, holder = "the database")
  if (length(plain) == 0 || anyNA(names(plain)) || !all(nzchar(names(plain))) || anyDuplicated(names(plain))) {
    abort("the database needs columns that each have a name of their own", file = file)
  }
  columns <- lapply(plain, database_column)
  columns[blobs] <- lapply(unclass(x)[blobs], function(column) I(bare_values(column)))
  has_row_names <- is.character(.row_names_info(plain, 0))
  losses <- Map(database_losses, plain, names(plain), MoreArgs = list(conn))
  # A block's rows are numbered as in the file.
  of_table <- c(setdiff(lost_attributes(plain, NULL), "the row names"), if (has_row_names) "the row names")
  list(table = list2DF(columns, nrow(plain)), losses = c(list(`the table` = of_table), losses))
}

database_losses <- function(column, name, conn) {
  has_doubles <- is.double(column) && !inherits(column, "integer64")
  values <- if (has_doubles) bare_values(column) else double()
  in_sqlite <- function() {
    has_dates <- isTRUE(attr(conn, "extended_types"))
    c(
      if (is.logical(column) && !all(is.na(column))) "the logical type (0 and 1 were written)",
      if (inherits(column, "Date") && !has_dates) "the dates (days since 1970 were written)",
      if (inherits(column, "POSIXct") && !has_dates) "the times (seconds since 1970 were written)",
      values = if (any(is.nan(values))) "the NaN (written as NULL)"
    )
  }
  in_postgresql <- function() {
    fractions <- values[is.finite(values)] %% 1
    is_finer <- inherits(column, "POSIXct") && any(abs(fractions - round(fractions, 6)) > 3e-7)
    c(
      if (nchar(name, "bytes") > 63) "the name past 63 bytes",
      values = if (is_finer) "the digits past a microsecond",
      values = if (inherits(column, "Date") && any(fractions > 0)) "the fractions of a day"
    )
  }
  c(database_column_losses(column), switch(database_kind(conn), SQLite = in_sqlite(), PostgreSQL = in_postgresql()))
}
