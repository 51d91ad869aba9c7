# Rust calls these to take functions and hash tables apart and to put them together, for which
# R documents no C interface. None of them evaluates anything that came from a file.

# A primitive prints its attributes after its name.
primitive_name <- function(primitive) {
  sub("^.*[.]Primitive[(]\"(.*)\"[)]$", "\\1", deparse(primitive, control = NULL))
}

closure_parts <- function(closure) {
  list(formals = formals(closure), body = body(closure), environment = environment(closure))
}

# `code` is a list of the formals and the body. `function` only packs them; it runs neither.
make_closure <- function(code, env) eval(as.call(c(list(`function`), code)), env)

hashes_by_address <- function(table) utils::typhash(table) == "address"

hash_table_entries <- function(table) {
  keys <- values <- vector("list", utils::numhash(table))
  count <- 0
  utils::maphash(table, function(key, value) {
    count <<- count + 1
    keys[count] <<- list(key)
    values[count] <<- list(value)
  })
  list(keys = keys, values = values)
}

blank_hash_table <- function(by_address) utils::hashtab(if (by_address) "address" else "identical")

fill_hash_table <- function(pointer, entries) {
  table <- structure(list(pointer), class = "hashtab")
  for (at in seq_along(unclass(entries[[1]]))) {
    utils::sethash(table, .subset2(entries[[1]], at), .subset2(entries[[2]], at))
  }
}

# A file may not load data.table. If the user has, `:=` and set() need spare column slots.
with_spare_columns <- function(x) {
  if (!isNamespaceLoaded("data.table")) {
    return(x)
  }
  tryCatch(data.table::setalloccol(x), error = function(error) x)
}
