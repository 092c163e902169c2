# The peers written in R. Usage: Rscript peers.R TASK REQUEST.json
# Prints the CPU seconds that the work took, and the statistic of the observed data.
arguments <- commandArgs(trailingOnly = TRUE)
task <- arguments[1]
request <- jsonlite::fromJSON(arguments[2])
set.seed(1)
clock <- function(work) sum(system.time(work)[c("user.self", "sys.self")])

if (task == "hoeffd") {
  suppressMessages(library(Hmisc))
  seconds <- clock(value <- hoeffd(request$x, request$y)$D[1, 2])
} else {
  suppressMessages(library(spatstat))
  window <- as.owin(sf::st_as_sfc(request$window))
  if (nrow(as.data.frame(window)) == 4) window <- rescue.rectangle(window)
  units <- ppp(request$xy[, 1], request$xy[, 2], window = window, check = FALSE)
  count <- sum(request$observed)
  if (task == "ann") {
    measure <- function(pattern) mean(nndist(pattern))
  } else {
    measure <- function(pattern) {
      Kest(pattern, r = c(0, request$radii), correction = "isotropic", nlarge = Inf)$iso[-1]
    }
  }
  draw <- function() {
    if (task == "standard_k") runifpoint(count, window) else units[sample(npoints(units), count)]
  }
  seconds <- clock(value <- measure(units[request$observed]))
  if (request$draws > 0) seconds <- clock(for (i in seq_len(request$draws)) measure(draw()))
}
cat(jsonlite::toJSON(list(seconds = seconds, value = value), auto_unbox = TRUE, digits = I(17)))
