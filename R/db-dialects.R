# All that differs between drivers. The first entry has the cautious way, and the others say where they depart from it.

database_dialects <- function() {
  postgresql <- list(
    kind = "PostgreSQL",
    describe = describe_in_postgresql,
    rules = postgresql_rules,
    # This setting lasts as long as the transaction that it is made in.
    in_transaction = c(
      "SELECT set_config('statdataml.open', 'y', true)",
      "SELECT current_setting('statdataml.open') = 'y'"
    ),
    undoes_create = TRUE,
    has_table = is_postgresql_table,
    column_types = column_types_by(postgresql_types),
    table_types = postgresql_table_types,
    insert = insert_into_postgresql,
    longest_name = 63
  )
  mariadb <- list(
    kind = "MariaDB",
    describe = describe_in_mariadb,
    rules = mariadb_rules,
    undescribed_losses = mariadb_undescribed_losses,
    has_backslashes = TRUE
  )
  list(
    DBIConnection = list(
      # For an export: the names and types of a query's columns, and how to get each type exactly.
      describe = NULL,
      rules = function(conn) list(),
      undescribed_losses = undescribed_losses,
      has_backslashes = FALSE,
      fetch = fetch_blocks,
      warns_of_failure = TRUE,
      # Gives the `params` of each run of a query.
      param_sets = function(params) list(params),
      # For an import.
      has_transaction_methods = TRUE,
      # Queries, of which the last says whether the caller has a transaction open.
      in_transaction = NULL,
      undoes_create = FALSE,
      replace_table = replace_by_copying,
      has_table = DBI::dbExistsTable,
      column_types = column_types_from_driver,
      table_types = function(conn, table, names) character(length(names)),
      # Gives the name of the table's engine if that cannot roll back.
      engine_without_rollback = function(conn, table) NULL,
      while_loading = function(conn, expr) expr,
      insert = insert_with_driver,
      losses = function(column, conn) NULL,
      longest_name = Inf,
      second_digits = 6
    ),
    SQLiteConnection = list(
      describe = describe_in_sqlite,
      rules = sqlite_rules,
      warns_of_failure = FALSE,
      undoes_create = TRUE,
      column_types = function(conn, x, chunks) driver_types(conn, x),
      table_types = sqlite_table_types,
      losses = sqlite_losses,
      second_digits = Inf
    ),
    duckdb_connection = list(
      describe = describe_in_duckdb,
      rules = duckdb_rules,
      warns_of_failure = FALSE,
      undoes_create = TRUE,
      column_types = column_types_by(duckdb_types),
      table_types = described_types,
      insert = insert_into_duckdb
    ),
    MariaDBConnection = c(mariadb, list(
      warns_of_failure = FALSE,
      in_transaction = "SELECT @@in_transaction",
      replace_table = replace_by_renaming,
      column_types = column_types_by(mariadb_types),
      table_types = described_types,
      engine_without_rollback = mariadb_unsafe_engine,
      while_loading = with_strict_mode,
      insert = insert_into_mariadb,
      losses = mariadb_losses,
      second_digits = 0
    )),
    MySQLConnection = with_fields(mariadb, list(kind = "MySQL", param_sets = refuse_rmysql_params, insert = NULL)),
    PqConnection = c(postgresql, warns_of_failure = FALSE),
    PostgreSQLConnection = c(postgresql, list(
      fetch = fetch_by_cursor,
      param_sets = text_param_sets,
      has_transaction_methods = FALSE
    ))
  )
}

dialect_of <- function(conn) {
  all <- database_dialects()
  # RMariaDB gives a MySQL server the class that RMySQL has too, on top of its own.
  class <- Find(function(class) inherits(conn, class), names(all)[-1])
  own <- if (!is.null(class)) all[[class]]
  kind <- sub("_?[Cc]onnection$", "", class(conn)[1])
  with_fields(c(all[[1]], kind = kind), own)
}

refuse_rmysql_params <- function(params) {
  if (length(params) > 0) refuse_rmysql()
  list(NULL)
}

refuse_rmysql <- function() abort("RMySQL cannot bind values; connect with RMariaDB, which also speaks to MySQL")
