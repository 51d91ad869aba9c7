# Parquet to StatDataML, a row group at a time.

# Writes the table of a Parquet file as StatDataML at `path`, perhaps in parts.
read_parquet_file <- function(file, path, select) {
  require_arrow("reading a Parquet file")
  with_source(file, NULL, NULL, function(source, label) {
    with_arrow_settings(with_parquet_reader(source$path, label, function(parquet) {
      prototype <- stored_prototype(parquet$metadata, label)
      layout <- parquet_layout(parquet, prototype, select, label)
      plans <- lapply(layout$models, column_plan)
      groups <- as.list(seq_len(parquet$groups))
      # These types become what all their values need, so the plans must first see every row group.
      types <- vapply(parquet$fields[layout$fields], function(field) field$type$ToString(), "")
      varying <- which(grepl("int32|int64|decimal|dictionary", types))
      for (group in if (length(groups) > 1 && length(varying) > 0) groups) {
        parquet$read(group, layout$fields[varying], plans[varying])
      }
      block <- function(groups) parquet_block(parquet, groups, layout, plans, prototype)
      if (length(groups) < 2 || !appended_blocks(groups, block, path, basename(label))) {
        unlink(c(path, paste0(path, ".parts")), recursive = TRUE)
        whole <- block(unlist(groups))
        writeSDML(whole, path, title = basename(label), source = "parquet", unsupported = "reset", promises = "keep")
      }
      names(plans) <- quoted(parquet$names[layout$fields])
      warn_of_losses(lapply(plans, `[[`, "losses"), label, "R")
      warn_of_misfits(plans, label)
      warn_of_foreign_metadata(parquet$metadata, parquet$fields[layout$fields], parquet$names, label)
    }))
  })
  invisible()
}

# FALSE if the table cannot be split into parts, as when a class has attributes that the core does not know.
appended_blocks <- function(groups, block, path, title) {
  for (group in groups) {
    x <- block(group)
    refusal <- tryCatch(appendSDML(x, path, title = title, source = "parquet", progress = FALSE), sdml_error = identity)
    if (!is.null(refusal)) {
      return(FALSE)
    }
  }
  TRUE
}

# Calls `use` with the file's schema and a function to `read` some columns of some row groups.
# Nothing here may ask arrow for `$metadata` or a data frame: both unserialize the key "r".
with_parquet_reader <- function(path, label, use) {
  attempt <- function(expr, what = "the Parquet file") foreign_call(expr, paste("cannot read", what), label, path)
  stream <- attempt(arrow::ReadableFile$create(path))
  on.exit(stream$close())
  reader_in <- function(unit) {
    settings <- arrow::ParquetArrowReaderProperties$create()
    settings$set_coerce_int96_timestamp_unit(unit)
    attempt(arrow::ParquetFileReader$create(stream, settings))
  }
  # Spark's and Impala's INT96 times overflow in nanoseconds, which serve only to see if digits are lost.
  reader <- reader_in(arrow::TimeUnit$MICRO)
  fine_reader <- reader_in(arrow::TimeUnit$NANO)
  schema <- attempt(reader$GetSchema())
  fields <- schema$fields
  fine_fields <- fine_reader$GetSchema()$fields
  counts <- vapply(fields, function(field) leaf_count(field$type), 0)
  leaves <- Map(function(count, end) end - count + seq_len(count) - 1, counts, cumsum(counts))

  table_of <- function(reader, groups, columns) {
    attempt(reader$ReadRowGroups(as.integer(groups) - 1L, as.integer(unlist(leaves[columns]))))
  }
  read <- function(groups, columns, plans) {
    table <- table_of(reader, groups, columns)
    read_column <- function(at, column, plan) {
      chunks <- table$column(at - 1L)
      has_int96 <- !fine_fields[[column]]$type$Equals(fields[[column]]$type)
      if (has_int96 && !is_same_times(chunks, table_of(fine_reader, groups, column)$column(0L))) {
        note_loss(plan, values = "the nanoseconds")
      }
      from_arrow(arrow::as_arrow_array(chunks, type = chunks$type), plan)
    }
    values <- lapply(seq_along(columns), function(at) {
      attempt(read_column(at, columns[at], plans[[at]]), paste("the column", quoted(fields[[columns[at]]]$name)))
    })
    as_table(values, vapply(fields[columns], `[[`, "", "name"), table$num_rows)
  }
  names <- vapply(fields, `[[`, "", "name")
  use(list(fields = fields, names = names, metadata = schema$raw_metadata, groups = reader$num_row_groups, read = read))
}

is_same_times <- function(coarse, fine) {
  if (fine$type$name != "timestamp") {
    return(tryCatch(coarse$cast(fine$type)$Equals(fine), error = function(error) FALSE))
  }
  # This product overflows just as the nanoseconds did.
  product <- arrow::call_function("multiply", coarse$cast(arrow::int64()), arrow::Scalar$create(1000L))
  product$Equals(fine$cast(arrow::int64()))
}

# arrow numbers the columns as Parquet stores them, with one for each leaf of a nested type.
leaf_count <- function(type) {
  if (inherits(type, "ExtensionType")) {
    return(leaf_count(type$storage_type()))
  }
  children <- type$fields()
  if (length(children) == 0) 1 else sum(vapply(children, function(field) leaf_count(field$type), 0))
}

# Which of the file's fields are the chosen columns, and which hold their tags and the row names.
parquet_layout <- function(parquet, prototype, select, label) {
  keys <- make.unique(parquet$names)
  own_keys <- make.unique(as.character(names(prototype)))
  types <- vapply(parquet$fields, function(field) field$type$name, "")
  is_added <- !is.null(prototype) & !keys %in% own_keys
  tags <- match(tag_column_name(keys), replace(keys, !(is_added & grepl("utf8", types)), NA))
  tags[!keys %in% own_keys] <- NA
  row_names <- which(is_added & keys == "row.names")
  if (length(row_names) == 1) {
    values <- parquet$read(seq_len(parquet$groups), row_names, list(column_plan()))[[1]]
    if (!column_kind(values) %in% c("integer", "character") || anyNA(values) || anyDuplicated(values)) row_names <- NULL
  }
  fields <- setdiff(seq_along(keys), c(tags, row_names))
  if (!is.null(select)) {
    select <- tryCatch(existing_keys(select, parquet$names[fields], length(fields)), error = function(error) {
      abort(conditionMessage(error), file = label)
    })
    fields <- fields[if (is.character(select)) match(select, parquet$names[fields]) else select]
  }
  models <- as.list(unclass(prototype))[match(keys[fields], own_keys)]
  list(fields = fields, models = unname(models), tags = tags[fields], row_names = row_names)
}

parquet_block <- function(parquet, groups, layout, plans, prototype) {
  read_plain <- function(field) parquet$read(groups, field, list(column_plan()))[[1]]
  x <- unclass(parquet$read(groups, layout$fields, plans))
  for (at in which(!is.na(layout$tags))) {
    x[[at]] <- with_na_tags(x[[at]], read_plain(layout$tags[at]))
  }
  for (field in layout$row_names) {
    x <- `attr<-`(x, "row.names", read_plain(field))
  }
  table_described(`oldClass<-`(x, "data.frame"), prototype)
}
