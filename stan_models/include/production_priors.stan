target += log_prior(theta[1:(4 + I)], location, precision, gamma_shape, gamma_scale, bounded);
target += std_normal_lpdf(catch_error);
if (soft_bounds) {
  target += outside(x, log(0.02), log(1.3)) + above(logs[4:4] / 2, log(0.2)) + above(logs[5:(4 + I)] / 2, 0);
} else {
  // An index above zero shows that the stock was alive. Under 0.001, P is only the floor of an exhausted one.
  target += above(-x[1:max(year)], -log(0.001));
}
if (depletion_year > 0) {
  target += outside(x[depletion_year:depletion_year], depletion_low, depletion_high) / (1000 * square(depletion_sd));
}
