# Loads blocks of rows into a table, so that a failure leaves the database as it was.

# Gives the number of `rows`, and the `losses`.
load_table <- function(conn, dialect, table, chunks, append, overwrite, file) {
  if (is_in_transaction(conn, dialect)) {
    abort("the connection is inside a transaction, and an import needs one of its own", file = file)
  }
  exists <- dialect$has_table(conn, table)
  if (exists && !append && !overwrite) {
    abort("the table ", table, " exists; give `append = TRUE` or `overwrite = TRUE`", file = file)
  }
  empty <- database_table(chunks$read_all(integer()), conn, dialect, file)$table
  definition <- function() {
    toString(paste(DBI::dbQuoteIdentifier(conn, names(empty)), dialect$column_types(conn, empty, chunks)))
  }
  fill <- function(target) insert_blocks(conn, dialect, target, chunks, names(empty), file)
  if (exists && append) {
    return(append_rows(conn, dialect, table, function() fill(table), file))
  }
  columns <- definition()
  create <- function(target) run_statement(conn, paste0("CREATE TABLE ", target, " (", columns, ")"))
  if (dialect$undoes_create) {
    return(in_transaction(conn, dialect, {
      if (exists) run_statement(conn, paste("DROP TABLE", table))
      create(table)
      fill(table)
    }))
  }
  staging <- table_beside(conn, table)
  on.exit(if (!is.null(staging)) attempted(run_statement(conn, paste("DROP TABLE", staging))))
  create(staging)
  loaded <- in_transaction(conn, dialect, fill(staging))
  keep_staging <- function() staging <<- NULL
  suspendInterrupts(dialect$replace_table(conn, dialect, table, staging, exists, create, keep_staging))
  loaded
}

append_rows <- function(conn, dialect, table, fill, file) {
  engine <- dialect$engine_without_rollback(conn, table)
  if (is.null(engine)) {
    return(in_transaction(conn, dialect, fill()))
  }
  remark <- paste0("the engine ", engine, " cannot roll back, so some of the rows may be in ", table)
  withCallingHandlers(
    in_transaction(conn, dialect, fill()),
    error = function(error) {
      abort("cannot load the table: ", c(error$reason, conditionMessage(error))[1], "; ", remark, file = file)
    },
    interrupt = function(interrupt) warn(remark, file = file)
  )
}

# A new name in the same schema.
table_beside <- function(conn, table) {
  parts <- tryCatch(DBI::dbUnquoteIdentifier(conn, table)[[1]]@name, error = function(error) character())
  DBI::SQL(paste(DBI::dbQuoteIdentifier(conn, c(unname(utils::head(parts, -1)), scratch_name())), collapse = "."))
}

# MariaDB renames several tables in one step.
replace_by_renaming <- function(conn, dialect, table, staging, exists, ...) {
  if (!exists) {
    return(run_statement(conn, paste("RENAME TABLE", staging, "TO", table)))
  }
  old <- table_beside(conn, table)
  run_statement(conn, sprintf("RENAME TABLE %s TO %s, %s TO %1$s", table, old, staging))
  # A view, or a table that others refer to, cannot be dropped.
  tryCatch(run_statement(conn, paste("DROP TABLE", old)), error = function(error) {
    run_statement(conn, sprintf("RENAME TABLE %s TO %s, %s TO %1$s", table, staging, old))
    stop("cannot drop the old table: ", conditionMessage(error), call. = FALSE)
  })
}

# No way to rename a table works everywhere. The rows are known to fit by now, but if the old table goes and the
# copy still fails, `keep_staging` leaves them where they are.
replace_by_copying <- function(conn, dialect, table, staging, exists, create, keep_staging) {
  is_dropped <- is_made <- FALSE
  copy <- function() {
    if (exists) run_statement(conn, paste("DROP TABLE", table))
    is_dropped <<- exists
    create(table)
    is_made <<- TRUE
    run_statement(conn, paste("INSERT INTO", table, "SELECT * FROM", staging))
  }
  tryCatch(in_transaction(conn, dialect, copy()), error = function(error) {
    if (is_made && !exists) attempted(run_statement(conn, paste("DROP TABLE", table)))
    if (!is_dropped) stop(error)
    keep_staging()
    stop(conditionMessage(error), "; the old table may be gone, and the new rows are in ", staging, call. = FALSE)
  })
}

insert_blocks <- function(conn, dialect, table, chunks, names, file) {
  types <- dialect$table_types(conn, table, names)
  if (anyNA(types)) {
    abort("the table ", table, " has no column ", quoted(names[is.na(types)][1]), file = file)
  }
  loaded <- list(rows = 0, losses = list())
  add <- function(block) {
    prepared <- database_table(block, conn, dialect, file, types)
    if (nrow(block) > 0) {
      dialect$insert(conn, table, prepared$table, types)
    }
    loaded <<- list(rows = loaded$rows + nrow(block), losses = united_losses(loaded$losses, prepared$losses))
  }
  if (chunks$rows == 0) {
    add(chunks$read(integer()))
  }
  dialect$while_loading(conn, apply_to_chunks(chunks, FALSE, add))
  loaded
}

insert_with_driver <- function(conn, table, x, types) DBI::dbAppendTable(conn, table, x)

driver_types <- function(conn, x) vapply(x, function(column) DBI::dbDataType(conn, column), "", USE.NAMES = FALSE)

# A driver may size a column by its values, so it is shown the longest of all.
column_types_from_driver <- function(conn, x, chunks) {
  sizes <- function(values) if (is.list(values)) lengths(values) else replace(nchar(values, "bytes"), is.na(values), 0)
  columns <- as.list(x)
  varying <- which(vapply(columns, function(column) is.character(column) || is.list(column), NA))
  note_longest <- function(block) {
    for (at in varying) {
      values <- c(columns[[at]], database_column(.subset2(as.data.frame(block), at)))
      columns[[at]] <<- values[which.max(sizes(values))]
    }
  }
  if (length(varying) > 0) apply_to_chunks(with_fields(chunks, list(read = chunks$read_all)), FALSE, note_longest)
  driver_types(conn, lapply(columns, function(column) if (is.list(column)) I(column) else column))
}

# `types` has one for each class or basic type.
column_types_by <- function(types) {
  type_of <- function(column) types[[c(intersect(class(column), names(types)), typeof(column))[1]]]
  function(conn, x, chunks) vapply(x, type_of, "", USE.NAMES = FALSE)
}

# The types of these columns of a table, in an engine that has DESCRIBE and ignores the case of names.
described_types <- function(conn, table, names) {
  about <- query_rows(conn, paste("DESCRIBE", table))
  types <- if (is.list(about[[2]])) vapply(about[[2]], rawToChar, "") else about[[2]]
  tolower(types[match(tolower(names), tolower(about[[1]]))])
}
