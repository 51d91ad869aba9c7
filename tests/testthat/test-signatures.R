skip_if_not_installed("openssl")
keys <- list(rsa = openssl::rsa_keygen(), p256 = openssl::ec_keygen(), p521 = openssl::ec_keygen("P-521"))

xmlsec <- function(folder, ...) {
  skip_without("xmlsec1")
  # From 1.3 on, it needs leave to use a key that the signature does not name.
  help <- system2("xmlsec1", "--help-all", stdout = TRUE, stderr = FALSE)
  is_strict <- any(grepl("--lax-key-search", help, fixed = TRUE))
  arguments <- append(c(...), if (is_strict) "--lax-key-search", 1)
  withr::with_dir(folder, system2("xmlsec1", shQuote(arguments), stdout = FALSE, stderr = FALSE)) == 0
}

# Has xmlsec1 sign a template that is spelt unlike ours.
sign_with_xmlsec <- function(file, key, uris = basename(file), canonical = "2006/12/xml-c14n11", inside = "",
                             digest = "2001/04/xmlenc#sha256") {
  algorithm <- function(element, name) sprintf("<ds:%s Algorithm='http://www.w3.org/%s'/>", element, name)
  template <- c(
    "<ds:Signature xmlns:ds='http://www.w3.org/2000/09/xmldsig#' xmlns='urn:other' xmlns:b='urn:b'>",
    "  <ds:SignedInfo Id='a&amp;b'> <!-- note -->",
    algorithm("CanonicalizationMethod", canonical),
    algorithm("SignatureMethod", sprintf("2001/04/xmldsig-more#%s-sha256", key$type)),
    sprintf("<ds:Reference URI='%s' Type='urn:t'>%s%s<ds:DigestValue/></ds:Reference>", uris, inside,
            algorithm("DigestMethod", digest)),
    "  </ds:SignedInfo><ds:SignatureValue/></ds:Signature>"
  )
  writeLines(template, file.path(dirname(file), "template.xml"))
  openssl::write_pem(key, pem <- tempfile())
  output <- paste0(file, ".sig")
  expect_true(xmlsec(dirname(file), "--sign", "--privkey-pem", pem, "--output", output, "template.xml"))
}

test_that("we and xmlsec1 accept our signatures, with each kind of key", {
  file <- appended(list(cars, cars), new_folder(), "my cars.sdml.gz")
  for (key in keys) {
    expect_identical(signSDML(file, key), paste0(file, ".sig"))
    openssl::write_pem(key$pubkey, pem <- tempfile())
    expect_true(verifySDML(file, key$pubkey) && verifySDML(file, key) && verifySDML(file, pem))
    expect_true(xmlsec(dirname(file), "--verify", "--pubkey-pem", pem, paste0(basename(file), ".sig")))
  }
})

test_that("an ECDSA number that starts with zeros keeps its width", {
  writeSDML(1, file <- file.path(new_folder(), "one.sdml"))
  for (turn in 1:12) {
    signSDML(file, keys$p521)
    expect_true(verifySDML(file, keys$p521$pubkey))
  }
})

test_that("we accept xmlsec1's signatures, in each canonical form", {
  writeSDML(cars, file <- file.path(new_folder(), "cars.sdml"))
  for (key in keys) {
    for (canonical in c("2006/12/xml-c14n11", "TR/2001/REC-xml-c14n-20010315", "2001/10/xml-exc-c14n#")) {
      sign_with_xmlsec(file, key, "./cars.sdml", canonical)
      expect_true(verifySDML(file, key$pubkey))
    }
  }
})

test_that("an error says what is wrong: the key, or which file", {
  key <- keys$p256
  signed_table <- function() {
    file <- appended(list(cars, cars), withr::local_tempdir(.local_envir = parent.frame()))
    signSDML(file, key)
    file
  }
  file <- signed_table()
  expect_refusal(verifySDML(file, openssl::ec_keygen()$pubkey), "not made with this key")
  expect_refusal(verifySDML(file, keys$rsa$pubkey), "not made with this key")
  cat("\n", file = parts_of(file)[2], append = TRUE)
  expect_refusal(verifySDML(file, key), "000002.sdml\" has changed")
  unlink(parts_of(file)[1])
  expect_refusal(verifySDML(file, key), "000001.sdml\" is missing")
  expect_refusal(signSDML(file, key), "000001.sdml\" is missing")

  file <- signed_table()
  copy <- file.path(dirname(file), "copy.sdml")
  file.copy(file, copy)
  expect_refusal(verifySDML(copy, key), "signature \"copy.sdml.sig\" is missing")
  file.copy(paste0(file, ".sig"), paste0(copy, ".sig"))
  expect_refusal(verifySDML(copy, key), "\"copy.sdml\" is not covered")
  lines <- readLines(paste0(file, ".sig"))
  writeLines(lines[!grepl("000002", lines)], paste0(file, ".sig"))
  expect_refusal(verifySDML(file, key), "has been altered")
  writeLines(lines, paste0(file, ".sig"))
  appendSDML(cars, file)
  expect_refusal(verifySDML(file, key), "\"table.sdml\" has changed")
  sign_with_xmlsec(file, key)
  expect_refusal(verifySDML(file, key), "000001.sdml\" is not covered")
})

test_that("a part that appears in place of a fallback is not covered", {
  folder <- new_folder()
  main <- file_holding(a_link("later.sdml", content = "<xi:fallback/>"), folder)
  signSDML(main, keys$rsa)
  expect_true(verifySDML(main, keys$rsa))
  writeSDML(1, file.path(folder, "later.sdml"))
  expect_refusal(verifySDML(main, keys$rsa), "\"later.sdml\" is not covered")
})

test_that("other algorithms, transforms, references and keys are refused", {
  writeSDML(cars, file <- file.path(new_folder(), "cars.sdml"))
  key <- keys$rsa
  refusal <- function(pattern, ...) {
    sign_with_xmlsec(file, key, ...)
    expect_refusal(verifySDML(file, key), pattern)
  }
  refusal("sha1\" is not supported", digest = "2000/09/xmldsig#sha1")
  refusal("canonicalization algorithm", canonical = "2001/10/xml-exc-c14n#WithComments")
  transform <- "<ds:Transforms><ds:Transform Algorithm='http://www.w3.org/2001/10/xml-exc-c14n#'/></ds:Transforms>"
  refusal("the transform .* is not supported", inside = transform)
  refusal("must be the relative path of a file", uris = c("cars.sdml", file))
  writeLines("<Signature/>", paste0(file, ".sig"))
  expect_refusal(verifySDML(file, key), "not an XML Signature")
  expect_refusal(signSDML(file, key$pubkey), "must be a private key")
  expect_refusal(signSDML(file, openssl::ed25519_keygen()), "use RSA or ECDSA")
})

test_that("a part outside the folder needs `root`, and no other file there is opened", {
  outer <- new_folder()
  writeSDML(1, file.path(outer, "shared.sdml"))
  main <- file_holding(a_link("../shared.sdml"), outer, "inner/main.sdml")
  expect_refusal(signSDML(main, keys$rsa), "leads outside")
  signSDML(main, keys$rsa, root = outer)
  expect_true(verifySDML(main, keys$rsa, root = outer))
  writeSDML(2, main)
  sign_with_xmlsec(main, keys$rsa, c("main.sdml", "../shared.sdml"))
  expect_refusal(verifySDML(main, keys$rsa), "shared.sdml\", which is outside the folder")
  expect_refusal(verifySDML(NA, keys$rsa), "`file` must be a path")
})

test_that("symbolic links among the signed files cannot be pointed at each other", {
  skip_on_os("windows")
  folder <- new_folder()
  for (name in c("a", "b")) writeSDML(name, file.path(folder, paste0(name, ".sdml")))
  links <- file.path(folder, c("first", "second"))
  point <- function(targets) stopifnot(unlink(links) == 0, file.symlink(targets, links))
  file <- file_holding(a_list(a_link("first"), a_link("second")), folder)
  as_2_1_0_signed <- function() sign_with_xmlsec(file, keys$rsa, c("main.sdml", "a.sdml", "b.sdml"))
  for (sign in list(function() signSDML(file, keys$rsa), as_2_1_0_signed)) {
    point(c("a.sdml", "b.sdml"))
    sign()
    expect_true(verifySDML(file, keys$rsa))
    point(c("b.sdml", "a.sdml"))
    expect_refusal(verifySDML(file, keys$rsa), "\"first\" (has changed|is not covered)")
  }
})

test_that("a renamed table is signed with the parts that a read would take", {
  folder <- new_folder()
  file <- appended(list(cars), folder)
  old <- file.path(folder, "old.sdml")
  file.rename(paste0(file, c("", ".parts")), paste0(old, c("", ".parts")))
  appendSDML(women, file)
  expect_match(readLines(signSDML(old, keys$p256)), "URI=\"old.sdml.parts/000001.sdml\"", all = FALSE)
  expect_true(verifySDML(old, keys$p256))
})
