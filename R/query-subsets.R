# Parts of objects whose class the core does not know. Rust calls these to have `[` take them.

# Only a package that the user has loaded counts: a file never loads one.
has_subset_method <- function(classes, is_s4) {
  if (is_s4) {
    return(isNamespaceLoaded("methods") && !is.null(methods::getClassDef(classes[1])))
  }
  has_method <- function(class) !is.null(utils::getS3method("[", class, optional = TRUE, envir = globalenv()))
  any(vapply(classes[nzchar(classes)], has_method, NA))
}

subset_object <- function(x, rows, select) {
  package <- attr(attr(x, "class"), "package")
  if (isS4(x) && !(is_string(package) && (package == ".GlobalEnv" || isNamespaceLoaded(package)))) {
    stop("cannot take a part of an object of class ", quoted(attr(x, "class")[1]), ": load its package first")
  }
  rank <- length(dim(x))
  picks_items <- is.null(rows) && is.list(x) && (is.data.frame(x) || rank != 2)
  if (!is.null(select) && rank != 2 && !picks_items) {
    stop("`select` needs a list, a data frame or a matrix")
  }
  if (picks_items) {
    return(x[existing_keys(select, names(x), length(x))])
  }
  if (length(rows) > 0 && max(rows) > NROW(x)) {
    stop("`rows` ends at ", format(max(rows), scientific = FALSE), ", but the object has ", counted(NROW(x), "row"))
  }
  if (rank < 2) {
    return(x[rows])
  }
  indices <- rep(alist(, ), length.out = rank)
  indices[c(!is.null(rows), FALSE, logical(rank - 2))] <- alist(rows)
  indices[c(FALSE, !is.null(select), logical(rank - 2))] <- alist(existing_keys(select, colnames(x), ncol(x)))
  eval(as.call(c(alist(`[`, x), indices, drop = FALSE)))
}

existing_keys <- function(select, names, count) {
  if (is.character(select) && !all(select %in% names)) {
    stop("`select` asks for ", quoted(setdiff(select, names)[1]), ", but no element has that name")
  }
  if (is.numeric(select) && any(select > count)) {
    stop("`select` asks for element ", max(select), ", but the object has ", counted(count, "element"))
  }
  select
}

# dplyr's `[` works the groups out again.
regroup <- function(x) x[seq_len(nrow(x)), ]

# As `[` names a row that is chosen twice.
unique_row_names <- function(names) {
  names <- as.character(unclass(names))
  make.unique(replace(names, is.na(names), "NA"))
}
