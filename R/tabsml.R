readTabsML <- function(file = "", text = NULL, ..., encoding = NULL) {
  check_no_dots(...)
  read_format("tabsml", file, text, encoding)
}

`[.tabsml` <- function(x, ...) structure(NextMethod(), class = "tabsml")

# The texts of the groups around each row or column, outermost first, in the order of the indices.
group_paths <- function(layout) {
  open <- character()
  paths <- vector("list", sum(layout$kind == "line"))
  for (at in seq_len(nrow(layout))) {
    open <- open[seq_len(layout$depth[at])]
    if (layout$kind[at] == "group") {
      open <- c(open, stats::setNames(layout$text[at], at))
    }
    if (layout$kind[at] == "line") paths[[layout$index[at]]] <- open[!is.na(open) & nzchar(open)]
  }
  paths
}

# A line's own text, with those of its groups if it takes them to tell the lines apart.
line_names <- function(lines, layout) {
  texts <- ifelse(is.na(lines$text), "", lines$text)
  if (anyDuplicated(texts) == 0) {
    return(texts)
  }
  paths <- group_paths(layout)
  common <- Reduce(intersect, lapply(paths, names))
  full_name <- function(path, text) {
    paste(c(path[!names(path) %in% common], text[nzchar(text)]), collapse = " / ")
  }
  unlist(Map(full_name, paths, texts))
}

as.matrix.tabsml_table <- function(x, ..., hidden = TRUE) {
  values <- matrix(
    NA_real_,
    nrow(x$rows),
    nrow(x$cols),
    dimnames = list(
      line_names(x$rows, x$rowLayout),
      line_names(x$cols, x$colLayout)
    )
  )
  values[cbind(x$cells$row, x$cells$col)] <- x$cells$value
  if (check_flag(hidden)) values else values[!x$rows$hidden, !x$cols$hidden, drop = FALSE]
}

as.data.frame.tabsml_table <- function(x, ..., hidden = TRUE) {
  values <- as.matrix(x, hidden = hidden)
  rownames(values) <- make.unique(as.character(rownames(values)), " ")
  as.data.frame(values)
}

writeTabsML <- function(x, file = "", ..., compress = NULL) {
  check_no_dots(...)
  if (!is.list(x) || is.data.frame(x) || inherits(x, "tabsml_table")) {
    x <- list(x)
  }
  tables <- lapply(seq_along(x), function(at) {
    id <- if (is_string(names(x)[at]) && nzchar(names(x)[at])) names(x)[at] else as.character(at)
    if (inherits(x[[at]], "tabsml_table")) x[[at]] else tabsml_from_array(x[[at]], id)
  })
  write_format("tabsml", tables, file, compress)
}

tabsml_from_array <- function(x, id) {
  if (is.data.frame(x)) {
    for (at in which(vapply(x, inherits, NA, "integer64"))) x[[at]] <- exact_doubles(x[[at]], names(x)[at], NULL)
    for (at in which(!vapply(x, function(column) is.numeric(column) || is.logical(column), NA))) {
      abort("TabsML holds only numbers, not the ", class(x[[at]])[1], " column ", quoted(names(x)[at]))
    }
    x <- as.data.frame(x)
    x[] <- lapply(x, function(column) if (is.matrix(column)) column else as.numeric(bare_values(column)))
    x <- as.matrix(x)
  }
  if (!is.numeric(x) || length(dim(x)) != 2) {
    abort("`x` must hold tables from readTabsML(), numeric matrices, two-way tables or ftables")
  }
  if (length(x) == 0) {
    abort("a TabsML table needs at least one row and one column")
  }
  variables <- function(axis) {
    if (inherits(x, "ftable")) {
      return(attr(x, c("row.vars", "col.vars")[axis]))
    }
    labels <- dimnames(x)[[axis]]
    stats::setNames(list(if (is.null(labels)) seq_len(dim(x)[axis]) else labels), names(dimnames(x))[axis])
  }
  rows <- tabsml_axis(variables(1))
  cols <- tabsml_axis(variables(2))
  list(
    id = id,
    rows = rows$lines,
    rowLayout = rows$layout,
    cols = cols$lines,
    colLayout = cols$layout,
    cells = data.frame(
      id = seq_along(x),
      row = rep(seq_len(nrow(x)), each = ncol(x)),
      col = seq_len(ncol(x)),
      value = as.numeric(t(unclass(x)))
    )
  )
}

# `variables` gives the labels of each variable, outermost first. One group bears their names,
# and inside it each label of an outer variable is a group.
tabsml_axis <- function(variables) {
  if (length(variables) == 0) {
    variables <- list("")
  }
  parts <- function(level) {
    labels <- as.character(variables[[level]])
    labels[is.na(labels)] <- "NA"
    if (level == length(variables)) {
      return(data.frame(kind = "line", depth = level, text = labels))
    }
    inner <- parts(level + 1)
    do.call(
      rbind,
      lapply(labels, function(label) rbind(data.frame(kind = "group", depth = level, text = label), inner))
    )
  }
  title <- paste(names(variables)[nzchar(names(variables))], collapse = ", ")
  layout <- rbind(data.frame(kind = "group", depth = 0, text = if (nzchar(title)) title else NA), parts(1))
  is_line <- layout$kind == "line"
  layout$index <- ifelse(is_line, cumsum(is_line), NA)
  list(lines = data.frame(text = layout$text[is_line]), layout = layout)
}

# What tabsml_from_array() leaves out, by place.
tabsml_losses <- function(x, place) {
  if (inherits(x, "tabsml_table")) {
    return(list())
  }
  lost <- function(x) {
    values <- bare_values(x)
    c(
      if (is.logical(values)) "the type logical",
      if (is.double(values) && any(is_tagged(values))) "the letters of the missing values",
      lost_classes(x, c("table", "xtabs", "ftable")),
      setdiff(lost_attributes(x, c("class", "dim", "dimnames", "row.vars", "col.vars")), "the row names")
    )
  }
  lost_in_column <- function(column) {
    c(lost(column), if (inherits(column, "ITime")) "the type ITime", if (is.matrix(column)) "the shape")
  }
  c(stats::setNames(list(lost(x)), place), if (is.data.frame(x)) lapply(x, lost_in_column))
}
