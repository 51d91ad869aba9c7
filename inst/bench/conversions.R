# Measures converting CSV in the installed package, and writes conversions.csv. Run it in this folder:
#   Rscript conversions.R

source("workloads.R")

csv <- tempfile(fileext = ".csv")
sdml <- tempfile(fileext = ".sdml")
convert <- sprintf("convertSDML('%s', '%s')", csv, sdml)

for (name in c("mixed", "doubles", "wide", "text")) {
  data.table::fwrite(workloads[[name]](1), csv)
  ratio <- time_ratio(function() convertSDML(csv, sdml), function() writeSDML(data.table::fread(csv, sep = ","), sdml))
  record("csv", "time / fread and writeSDML", name, ratio)
  record("csv", "extra MiB", name, peak_growth(convert))
  data.table::fwrite(workloads[[name]](5), csv)
  record("csv", "extra MiB for five times the data", name, peak_growth(convert))
}

write.csv(results, "conversions.csv", row.names = FALSE)
