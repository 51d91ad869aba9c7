# R's columns as Arrow's arrays. arrow's own conversion cuts times short, and serializes attributes.

to_arrow_table <- function(x, plans, table_plan, file) {
  array_of <- function(column, name, plan) {
    foreign_call(to_arrow(column, plan), paste("cannot write the column", quoted(name)), file)
  }
  arrays <- Map(array_of, unclass(x), names(x), plans)
  names(arrays) <- replace(names(x), is.na(names(x)), "NA")
  added <- function(name, values, plan, loss) {
    if (!name %in% names(x)) {
      return(stats::setNames(list(to_arrow(values, column_plan())), name))
    }
    note_loss(plan, loss)
    NULL
  }
  tag_names <- tag_column_name(make.unique(names(arrays)))
  for (at in seq_along(plans)) {
    tags <- na_tags(.subset2(x, at))
    if (ever(plans[[at]], "has_tags", !all(is.na(tags)))) {
      arrays <- c(arrays, added(tag_names[at], tags, plans[[at]], c(values = "the tags of the missing values")))
    }
  }
  note_lost_attributes(x, table_plan)
  row_names <- attr(x, "row.names")
  if (ever(table_plan, "has_row_names", .row_names_info(x) > 0)) {
    is_text <- ever(table_plan, "is_text", is.character(row_names))
    row_names <- if (is_text) as.character(row_names) else row_names
    arrays <- c(added("row.names", row_names, table_plan, "the row names"), arrays)
  }
  # The names come last, since a column could have the name of an argument.
  do.call(arrow::arrow_table, stats::setNames(arrays, seq_along(arrays)))$RenameColumns(enc2utf8(names(arrays)))
}

note_lost_attributes <- function(x, plan) {
  kept <- c(names(lasting_attributes(plan$model)), if (is.data.frame(x)) c("names", "row.names", ".internal.selfref"))
  lost <- setdiff(names(attributes(x)), c(kept, "python.nanoseconds"))
  note_loss(plan, sprintf("the attribute %s", quoted(lost)))
  if (!is.null(attr(x, "python.nanoseconds"))) note_loss(plan, values = "the nanoseconds")
}

to_arrow <- function(x, plan) {
  kind <- column_kind(x)
  if (isS4(x) || inherits(x, c("POSIXlt", "vctrs_rcrd")) || (kind != "data.frame" && length(attr(x, "dim")) > 1)) {
    stop("this format cannot hold a ", class(x)[1])
  }
  note_lost_attributes(x, plan)
  # Another program's integers may outgrow R's in only some of the blocks.
  if (kind %in% c("integer", "integer64") && ever(plan, "is_wide", kind == "integer64")) {
    return(arrow::Array$create(`oldClass<-`(bare_values(x), if (is.double(x)) kind), arrow::int64()))
  }
  switch(
    kind,
    logical = ,
    integer = ,
    double = arrow::Array$create(bare_values(x)),
    character = to_arrow_strings(bare_values(x), plan),
    factor = to_arrow_dictionary(x, plan),
    Date = to_arrow_dates(as.double(bare_values(x)), plan),
    POSIXct = ,
    difftime = to_arrow_times(x, plan),
    data.frame = to_arrow_struct(x, plan),
    list = to_arrow_lists(bare_values(x), plan),
    stop("this format cannot hold the type ", kind)
  )
}

to_arrow_strings <- function(texts, plan) {
  is_latin1 <- Encoding(texts) == "latin1"
  texts[is_latin1] <- enc2utf8(texts[is_latin1])
  is_stray <- !validUTF8(texts)
  if (any(is_stray)) {
    note_loss(plan, values = "the bytes that are not UTF-8")
    texts[is_stray] <- iconv(texts[is_stray], "UTF-8", "UTF-8", sub = "byte")
  }
  arrow::Array$create(`Encoding<-`(texts, "UTF-8"), arrow::utf8())
}

to_arrow_dictionary <- function(x, plan) {
  levels <- to_arrow_strings(level_texts(x), plan)$as_vector()
  is_ordered <- inherits(x, "ordered")
  plain <- structure(bare_values(x), levels = levels, class = c(if (is_ordered) "ordered", "factor"))
  arrow::Array$create(plain, arrow::dictionary(arrow::int32(), arrow::utf8(), is_ordered))
}

note_changed_times <- function(numbers, back, plan) {
  if (any(is.na(back) & (!is.na(numbers) | is.nan(numbers)))) {
    note_loss(plan, values = "the values that are infinite, NaN or out of range")
  }
  if (any(back != numbers, na.rm = TRUE)) note_loss(plan, values = "the exact fractions")
}

to_arrow_dates <- function(numbers, plan) {
  days <- suppressWarnings(as.integer(floor(numbers)))
  note_changed_times(numbers, days, plan)
  arrow::Array$create(days)$View(arrow::date32())
}

# In microseconds, unless nanoseconds are needed and have the range.
to_arrow_times <- function(x, plan) {
  numbers <- as.double(bare_values(x))
  seconds <- seconds_in_unit(x)
  per_unit <- ticks_per_second * seconds
  ticks <- as_ticks(numbers, per_unit[["us"]])
  is_fine <- ever(plan, "is_fine", any(from_ticks(ticks, per_unit[["us"]]) != numbers, na.rm = TRUE))
  is_far <- ever(plan, "is_far", any(is.finite(numbers) & abs(numbers) * per_unit[["ns"]] >= 9.2e18))
  unit <- if (is_fine && !is_far) "ns" else "us"
  ticks <- if (unit == "us") ticks else as_ticks(numbers, per_unit[[unit]])
  note_changed_times(numbers, from_ticks(ticks, per_unit[[unit]]), plan)
  type <- if (inherits(x, "POSIXct")) {
    arrow::timestamp(unit, c(intersect(attr(x, "tzone")[1], remembered("zone_names", OlsonNames())), "UTC")[1])
  } else if (ever(plan, "is_duration", !inherits(x, "hms") || any(numbers < 0 | numbers >= 86400, na.rm = TRUE))) {
    arrow::duration(unit)
  } else {
    arrow::time64(unit)
  }
  arrow::Array$create(ticks, arrow::int64())$View(type)
}

to_arrow_struct <- function(x, plan) {
  columns <- unclass(x)
  if (is.character(attr(x, "row.names"))) {
    note_loss(plan, "the row names")
  }
  if (!all(is.na(unlist(lapply(columns, na_tags))))) {
    note_loss(plan, values = "the tags of the missing values")
  }
  array_at <- function(at) to_arrow(columns[[at]], child_plan(plan, at, .subset2(plan$model, at)))
  arrays <- lapply(seq_along(columns), array_at)
  do.call(arrow::StructArray$create, stats::setNames(arrays, names(x)))
}

# R cannot make an Arrow list from its items, so arrow converts the cells, and we check what it made.
to_arrow_lists <- function(cells, plan) {
  type <- cell_type(cells, child_plan(plan, 1))
  array <- arrow::Array$create(cells, type)
  has_tags <- !all(is.na(na_tags(unlist(cells, use.names = FALSE))))
  if (has_tags || !identical(from_arrow(array, column_plan()), cells)) {
    note_loss(plan, values = "the exact types, attributes or fractions in the cells")
  }
  array
}

cell_type <- function(cells, plan) {
  type <- item_type(cells, plan)
  if (identical(plan$kinds, "raw")) arrow::binary() else arrow::list_of(type)
}

# The type that holds the items of all these vectors, and of those in earlier blocks.
item_type <- function(vectors, plan) {
  vectors <- Filter(Negate(is.null), vectors)
  kind_of <- function(x) {
    if (column_kind(x) == typeof(x) && (is.object(x) || is.array(x))) class(x)[1] else column_kind(x)
  }
  plan$kinds <- union(plan$kinds, vapply(vectors, kind_of, ""))
  kind <- if (setequal(plan$kinds, c("integer", "double"))) "double" else plan$kinds
  if (identical(kind, "data.frame")) {
    plan$names <- unique(c(plan$names, lapply(vectors, names)))
  }
  if (length(kind) > 1 || length(plan$names) > 1) {
    stop("this format cannot hold cells that differ in type")
  }
  switch(
    c(kind, "logical")[1],
    raw = arrow::uint8(),
    logical = arrow::boolean(),
    integer = arrow::int32(),
    integer64 = arrow::int64(),
    double = arrow::float64(),
    character = arrow::utf8(),
    factor = arrow::dictionary(),
    Date = arrow::date32(),
    POSIXct = arrow::timestamp("us", "UTC"),
    list = cell_type(unlist(vectors, recursive = FALSE, use.names = FALSE), child_plan(plan, 1)),
    data.frame = {
      type_at <- function(at) item_type(lapply(vectors, .subset2, at), child_plan(plan, at))
      types <- lapply(seq_along(plan$names[[1]]), type_at)
      do.call(arrow::struct, stats::setNames(types, plan$names[[1]]))
    },
    stop("this format cannot hold cells of the type ", kind)
  )
}
