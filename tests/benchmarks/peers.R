# Predicts each fold of a table from the other folds with gstat and fields, a step at a time.
# Usage: Rscript peers.R <in.csv> <out.csv>
# The input has x and y in km, value, step, fold, and perhaps height. The output has its rows.
suppressPackageStartupMessages(library(fields))

neighbours <- 200 # of local kriging, in networks of over twice as many

# The best fit among three families; NULL if there is none.
fitted_variogram <- function(empirical) {
  model <- gstat::fit.variogram(empirical, gstat::vgm(c("Exp", "Sph", "Gau")))
  if (all(model$psill >= 0) && sum(model$psill) > 0 && model$range[2] > 0) model
}

# The steps' empirical variograms on the same bins, weighted by their numbers of pairs.
pooled_variogram <- function(trend, steps) {
  places <- do.call(rbind, steps)
  cutoff <- sqrt(diff(range(places$x))^2 + diff(range(places$y))^2) / 3
  each <- do.call(rbind, lapply(steps, function(known) {
    if (nrow(known) > 2) gstat::variogram(trend, ~ x + y, known, cutoff = cutoff)
  }))
  bin <- ceiling(each$dist / (cutoff / 15))
  pooled <- each[match(sort(unique(bin)), bin), ]
  pooled$np <- as.vector(rowsum(each$np, bin))
  pooled$dist <- as.vector(rowsum(each$np * each$dist, bin)) / pooled$np
  pooled$gamma <- as.vector(rowsum(each$np * each$gamma, bin)) / pooled$np
  pooled
}

# These packages warn of every slow convergence, and print notes on the smoothing.
attempt <- function(expression, otherwise = NULL) {
  utils::capture.output(result <- tryCatch(suppressWarnings(expression), error = function(e) NULL))
  if (is.null(result)) otherwise else result
}

kriged <- function(trend, known, asked, model) {
  stopifnot(!is.null(model))
  nmax <- if (nrow(known) > 2 * neighbours) neighbours else Inf
  gstat::krige(trend, ~ x + y, known, asked, model, nmax = nmax, debug.level = 0)$var1.pred
}

inverse_distance <- function(known, asked) {
  gstat::idw(value ~ 1, ~ x + y, known, asked, nmax = 12)$var1.pred
}

thin_plate <- function(known, asked) {
  spline <- fields::Tps(cbind(known$x, known$y), known$value,
                        Z = known$height, scale.type = "unscaled")
  as.vector(predict(spline, cbind(asked$x, asked$y), Z = cbind(asked$height)))
}

predict_step <- function(trend, known, asked, pooled) {
  # A step whose readings are all the same, such as a dry day, has no variogram.
  lacking <- if (length(unique(known$value)) == 1) known$value[1] else NA
  own <- attempt(fitted_variogram(gstat::variogram(trend, ~ x + y, known)), pooled)
  data.frame(
    row = asked$row,
    gstat_pooled = attempt(kriged(trend, known, asked, pooled), lacking),
    gstat_per_step = attempt(kriged(trend, known, asked, own), lacking),
    inverse_distance = attempt(inverse_distance(known, asked), lacking),
    fields_tps = attempt(thin_plate(known, asked), lacking)
  )
}

predict_fold <- function(rows, fold) {
  trend <- if (is.null(rows$height)) value ~ 1 else value ~ height
  # Kriging needs distinct places, so readings that share one are averaged.
  known <- aggregate(. ~ x + y + step, rows[rows$fold != fold, ], mean)
  pooled <- attempt(fitted_variogram(pooled_variogram(trend, split(known, known$step))))
  left_out <- rows[rows$fold == fold, ]
  do.call(rbind, lapply(split(left_out, left_out$step), function(asked) {
    predict_step(trend, known[known$step == asked$step[1], ], asked, pooled)
  }))
}

main <- function(paths) {
  rows <- read.csv(paths[1])
  rows$row <- seq_len(nrow(rows))
  estimates <- do.call(rbind, lapply(unique(rows$fold), predict_fold, rows = rows))
  write.csv(estimates[order(estimates$row), -1], paths[2], row.names = FALSE, na = "")
}

main(commandArgs(trailingOnly = TRUE))
