// The surplus production model without process error (docs/methods/production.md). Each q is integrated out.
//
// The posterior is a thin curved ridge beside a wall of collapse. So one parameter (k, unless it is fixed) is
// measured from the ridge's crest in units of its width: ln k = mu + s z. Crest and width are Chebyshev series in
// the other two, fitted beforehand, and each side of the crest has its own width.
functions {
  #include include/production.stanfunctions

  // The polynomials at v. axis holds the middle and width of v, then the ends of the range of their asinh.
  vector chebyshev(real v, data vector axis, data vector orders) {
    real t = 2 * (asinh((v - axis[1]) / axis[2]) - axis[3]) / (axis[4] - axis[3]) - 1;
    return cos(orders * acos(fmin(fmax(t, -0.999999), 0.999999)));
  }
}
data {
  #include include/production_data.stan
  array[I + 1] int<lower=0, upper=N> ends;  // index i has the values after ends[i], up to ends[i + 1]

  int<lower=1> D;                         // free parameters; the first is z, across the ridge
  vector[4 + I] centre;
  matrix[4 + I, D] spread;
  int<lower=1, upper=3> across;
  array[2] int<lower=1, upper=3> along;
  array[2] vector[4] axes;
  int<lower=1> A;
  int<lower=1> B;
  matrix[A, B] crest;
  matrix[A, B] log_width_below;
  matrix[A, B] log_width_above;
  matrix[A, T] crest_per_catch_error;
}
transformed data {
  int E = catch_sd > 0 ? T : 0;
  vector[A] first_orders = cumulative_sum(rep_vector(1, A)) - 1;
  vector[B] second_orders = cumulative_sum(rep_vector(1, B)) - 1;
}
parameters {
  vector[D] u;
  vector[E] catch_error;
}
transformed parameters {
  vector[4 + I] theta = centre + spread * u;
  real log_jacobian;
  {
    vector[A] a = chebyshev(theta[along[1]], axes[1], first_orders);
    vector[B] b = chebyshev(theta[along[2]], axes[2], second_orders);
    real below = exp(dot_product(a, log_width_below * b));
    real beyond = exp(dot_product(a, log_width_above * b));
    real bend = sqrt(1 + square(u[1]));
    real place = dot_product(a, crest * b) + ((beyond + below) * u[1] + (beyond - below) * (bend - 1)) / 2;
    if (E > 0) {
      place += dot_product(a, crest_per_catch_error * catch_error);
    }
    theta[across] = place;
    log_jacobian = log((beyond + below + (beyond - below) * u[1] / bend) / 2);
  }
  vector[4 + I] logs = log_values(theta, bounded, low, high);
  vector[T] x;
  {
    real r = exp(logs[1]);
    vector[T] taken = reported * exp(-logs[2]);
    if (E > 0) {
      taken = taken .* exp(catch_sd * catch_error);
    }
    x[1] = logs[3];
    for (t in 2:T) {
      x[t] = log_expected(x[t - 1], r, taken[t - 1], shape);
    }
  }
}
model {
  #include include/production_priors.stan
  target += log_jacobian;
  for (i in 1:I) {
    int first = ends[i] + 1;
    int last = ends[i + 1];
    vector[last - first + 1] weight = inv(known_variance[first:last] + exp(logs[4 + i]));
    vector[last - first + 1] log_qk = log_index[first:last] - x[year[first:last]];
    real total = sum(weight);
    real mean_log_qk = dot_product(weight, log_qk) / total;
    target += 0.5 * (sum(log(weight)) - dot_product(weight, square(log_qk - mean_log_qk)) - log(total));
    if (uniform_q) {
      target += mean_log_qk - logs[2] + 0.5 / total;
    }
  }
}
