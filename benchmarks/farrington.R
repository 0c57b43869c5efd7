# Fits farringtonFlexible, with the settings of Noufaily et al. (2013), to some cells of a weekly feed.
# Arguments: the counts (a column for each area), the cells wanted (area, week), and the file to write.
suppressMessages(library(surveillance))
files <- commandArgs(trailingOnly = TRUE)
counts <- as.matrix(read.csv(files[1], header = FALSE))
cells <- read.csv(files[2])
cells$years <- pmin((cells$week - 4) %/% 52, 5)

fitted <- function(own) {
  control <- list(
    range = own$week, b = own$years[1], w = 3, noPeriods = 10, pastWeeksNotIncluded = 26,
    weightsThreshold = 2.58, pThresholdTrend = 1, thresholdMethod = "nbPlugin", alpha = 0.01,
    limit54 = c(0, 4), glmWarnings = FALSE
  )
  series <- sts(counts[, own$area[1]], frequency = 52)
  fit <- suppressWarnings(farringtonFlexible(series, control))@control
  cbind(own[c("area", "week")], mean = as.vector(fit$mu0Vector), dispersion = as.vector(fit$phiVector))
}

# It takes only weeks that follow each other.
stretch <- cumsum(c(TRUE, diff(cells$week) != 1 | diff(cells$area) != 0 | diff(cells$years) != 0))
parts <- lapply(split(cells, stretch), fitted)
write.csv(do.call(rbind, parts), files[3], row.names = FALSE)
