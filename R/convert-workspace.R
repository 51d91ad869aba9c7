# R's saved workspaces.

# A list of the objects, in the order in which they were saved.
read_workspace <- function(file) {
  saved <- new.env(parent = emptyenv())
  names <- with_source(file, NULL, NULL, function(source, label) {
    unique(foreign_call(load(source$path, saved), "cannot read the file", label, source$path))
  })
  # A list cannot hold a promise, and converting runs none.
  is_promise <- is_delayed(binding_states(names, saved))
  if (any(is_promise)) {
    advice <- " has not been evaluated; if you trust the file, load() it and use writeSDML()"
    abort("the promise ", quoted(names[is_promise][1]), advice, file = file)
  }
  mget(names, saved)
}
