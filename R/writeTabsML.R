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
