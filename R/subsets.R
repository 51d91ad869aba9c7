# Rust calls these for `select` and `rows`, to make a node's properties fit the part that is kept.
# They strip classes before they index, so that no method that a file names can run.

# `bounds`: the rows before the range, its last row, the rows in all, and the node's length.
properties_of_rows <- function(properties, bounds, is_record) {
  properties <- without_row_indices(unclass(properties))
  total <- bounds[3]
  rows <- seq.int(bounds[1] + 1, length.out = bounds[2] - bounds[1])
  properties[["row.names"]] <- row_names_of_rows(properties, rows, total)
  if (is_record) {
    return(properties)
  }

  for (name in intersect(c("names", "info"), names(properties))) {
    columns <- seq_len(bounds[4] / max(total, 1)) - 1
    properties[[name]] <- part_of(properties[[name]], c(outer(rows, columns * total, "+")), bounds[4])
  }
  if (is.integer(properties[["dim"]])) {
    properties[["dim"]] <- replace(unclass(properties[["dim"]]), 1, length(rows))
  }
  if (is.list(properties[["dimnames"]])) {
    dimnames <- unclass(properties[["dimnames"]])
    properties[["dimnames"]] <- replace(dimnames, 1, list(part_of(dimnames[[1]], rows, total)))
  }
  without(properties, "tsp", c("ts", "mts"))
}

# Leaves alone anything that does not have one entry for each of `count` things.
part_of <- function(x, at, count) {
  if (is.atomic(x) && length(unclass(x)) == count) .subset(x, at) else x
}

row_names_of_rows <- function(properties, rows, total) {
  names <- properties[["row.names"]]
  if (is.null(names)) {
    return(NULL)
  }
  is_compact <- is.integer(names) && !is.object(names) && length(names) == 2 && is.na(names[1])
  if (!is_compact) {
    return(part_of(names, rows, total))
  }
  has_no_row_names <- any(c("tbl_df", "data.table") %in% class_in(properties))
  if (has_no_row_names || isTRUE(rows[1] == 1)) .set_row_names(length(rows)) else as.integer(rows)
}

properties_of_items <- function(properties, positions, names) {
  properties <- unclass(properties)
  # <dimension> has no way to say that a list of no items has names.
  exact_names <- if (length(positions) == 0) character() else .subset(properties[["names"]], positions)
  if (!"data.frame" %in% class_in(properties)) {
    return(list(names = exact_names))
  }
  properties <- without_row_indices(properties)
  properties[["names"]] <- exact_names
  # A data.table stays sorted by as much of the start of its key as is left.
  key <- if (is.character(properties[["sorted"]])) unclass(properties[["sorted"]])
  key <- key[cumsum(!key %in% names) == 0]
  if ("data.table" %in% class_in(properties)) {
    properties[["sorted"]] <- if (length(key) > 0) key
  }
  properties
}

# data.table and dplyr keep row numbers in attributes, and trust them.
without_row_indices <- function(properties) {
  if ("data.table" %in% class_in(properties)) {
    properties[["index"]] <- NULL
  }
  grouped <- c("grouped_df", "rowwise_df")
  if (any(grouped %in% class_in(properties))) without(properties, "groups", grouped) else properties
}

without <- function(properties, name, classes) {
  if (is.null(properties[[name]])) {
    return(properties)
  }
  properties[[name]] <- NULL
  left <- setdiff(class_in(properties), classes)
  properties[["class"]] <- if (!all(left %in% c("matrix", "array"))) left
  properties
}

class_in <- function(properties) {
  if (is.character(properties[["class"]])) as.vector(unclass(properties[["class"]]))
}
