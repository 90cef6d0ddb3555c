# Rscript quantreg.R FILE ROWS LEVEL METHOD REPEATS prints the median seconds of a fit, and its loss.
# The file holds the response and then each column of the design, as doubles.
suppressMessages(library(quantreg))
given <- commandArgs(trailingOnly = TRUE)
table <- matrix(readBin(given[1], "double", file.size(given[1]) / 8), nrow = as.integer(given[2]))
y <- table[, 1]
x <- table[, -1]
level <- as.numeric(given[3])
set.seed(1)
seconds <- numeric(as.integer(given[5]))
for (k in seq_along(seconds)) {
  started <- Sys.time()
  fit <- suppressWarnings(rq.fit(x, y, level, method = given[4]))
  seconds[k] <- as.numeric(Sys.time() - started, units = "secs")
}
residuals <- y - x %*% fit$coefficients
cat(sprintf("%.6g %.17g\n", median(seconds), sum(residuals * (level - (residuals < 0)))))
