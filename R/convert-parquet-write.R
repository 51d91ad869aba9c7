# StatDataML to Parquet, with a row group for each block of rows.

# Writes the table of the StatDataML file at `path`, which `label` names in messages, to `file`.
write_parquet_file <- function(path, file, select, label, size = 1e5) {
  require_arrow("writing a Parquet file")
  request <- c(
    list(path = system_path(path), code = conversion_code(), int64 = "integer64"),
    work_settings(),
    selection(select)
  )
  with_arrow_settings(with_chunks(request, NULL, size, label, function(chunks) {
    read <- chunks$read
    chunks$read <- function(rows) parquet_table(read(rows), rows, file)
    empty <- chunks$read(integer())
    plans <- lapply(unname(unclass(empty)), column_plan)
    table_plan <- column_plan(empty)
    convert <- function(x) to_arrow_table(x, plans, table_plan, file)
    # The first pass settles the types. It is the second that loses anything.
    apply_to_chunks(chunks, request$progress, function(x) is.null(convert(x)))
    for (at in seq_along(plans)) {
      plans[[at]]$losses <- NULL
      if (isTRUE(plans[[at]]$is_wide) && is.integer(plans[[at]]$model)) {
        plans[[at]]$model <- `attributes<-`(double(), c(attributes(plans[[at]]$model), class = "integer64"))
      }
    }
    empty <- table_described(as_table(lapply(plans, `[[`, "model"), names(empty), 0), empty)
    note_cut_attributes(path, empty, plans)
    schema <- convert(empty)$schema$WithMetadata(prototype_metadata(empty))

    write_through(file, "parquet", function(temporary) {
      attempt <- function(expr) foreign_call(expr, "cannot write the Parquet file", file, temporary)
      sink <- attempt(arrow::FileOutputStream$create(temporary))
      on.exit(sink$close())
      # Earlier versions of the format have no nanoseconds.
      settings <- arrow::ParquetWriterProperties$create(schema$names, version = "2.6")
      writer <- attempt(arrow::ParquetFileWriter$create(schema, sink, settings))
      apply_to_chunks(chunks, request$progress, function(x) {
        table <- convert(x)
        attempt(writer$WriteTable(table, size))
      })
      attempt(writer$Close())
    })
    losses <- lapply(c(plans, table_plan), `[[`, "losses")
    warn_of_losses(stats::setNames(losses, c(quoted(names(empty)), "the table")), file)
  }))
  invisible()
}

# As with `[`, a block of rows lacks the attributes that may hold only for the whole column.
note_cut_attributes <- function(path, empty, plans) {
  nodes <- suppressWarnings(inspectSDML(path, progress = FALSE)$nodes, classes = "sdml_warning")
  nodes <- nodes[nodes$depth == 1, ]
  wholes <- nodes$attributes[match(names(empty), gsub("^[$]`?|`$", "", nodes$path))]
  for (at in seq_along(plans)) {
    lost <- setdiff(names(wholes[[at]]), c(names(attributes(plans[[at]]$model)), "python.nanoseconds"))
    note_loss(plans[[at]], sprintf("the attribute %s", quoted(lost)))
  }
}

# A block as a data frame whose row names are automatic if they only number its `rows`.
parquet_table <- function(x, rows, file) {
  if (!is.data.frame(x)) {
    x <- check_table(x, file, holds_integer64 = TRUE)
  } else if (identical(attr(x, "row.names"), as.integer(rows))) {
    x <- `attr<-`(x, "row.names", .set_row_names(length(rows)))
  }
  if (length(x) == 0) {
    abort("this format cannot hold a table with no columns", file = file)
  }
  each_column(x, function(own) if (inherits(own, "POSIXlt")) `attr<-`(as.POSIXct(own), "balanced", NULL) else own)
}
