// The age-structured model of `integrated`. app/science/integrated/population.py has the equations and the same
// population, and coordinates.py explains the sampler's coordinates. Tonnes, thousands of animals, kg and cm.
data {
  int<lower=2> T;  // years
  vector<lower=0>[T] catches;
  int<lower=3> A;  // ages; the last is a plus group, and stands for its mean age
  vector[A] age;
  int<lower=2> L;  // length classes; the first and the last are open
  vector[L - 1] edge;
  vector[L] midpoint;
  int<lower=1> Q;  // nodes at which eggs are averaged over length
  vector[Q] node;
  vector[Q] node_weight;

  int<lower=1> G;  // fleets
  vector[G] fleet_share;
  vector[G] least_width;
  matrix[L, G] past_peak;  // 0 up to the peak of a dome, and 1 at L∞

  int<lower=0> Y;  // years with a composition
  array[Y] int<lower=1, upper=T> sampled;
  int<lower=0> KL;  // cells of all the length compositions
  matrix[KL, L] length_cells;
  array[KL] int<lower=1, upper=G> cell_fleet;
  int<lower=0> KA;  // cells of the age composition
  matrix[KA, A] age_cells;
  int<lower=0> S;  // series of compositions
  matrix[S, KL + KA] series_cells;
  matrix[KL + KA, Y] effective;  // the observed shares, times the effective sample size
  real<lower=0> least_share;

  int<lower=0> I;  // indices
  int<lower=0> N;  // their values
  array[N] int<lower=1, upper=T> index_year;
  array[N] int<lower=1, upper=I> index_series;
  matrix[I, N] index_member;
  vector[N] log_index;
  vector[N] index_variance;
  vector[N] index_timing;
  vector[N] is_cpue;

  // Parameters, in the order of model.py, as functions of F standard normals. A fixed one is its offset.
  int<lower=1> F;
  vector[16 + 3 * G + I] prior_mean;
  matrix[16 + 3 * G + I, F] prior_spread;
  vector[16 + 3 * G + I] prior_offset;
  vector[16 + 3 * G + I] prior_span;
  vector[16 + 3 * G + I] prior_open;
  int<lower=0, upper=1> eggs_follow_weight;
  int<lower=0, upper=A - 1> D0;  // ages of the first year that have a deviation; 0 if recruitment has none

  real max_harvest;
  real bend;
  real missing_penalty;
  real yield_per_death;
  real levelling;
  real levelling_middle;

  // These change only the sampler's coordinates.
  int<lower=1> P;
  vector[P] centre;
  matrix[P, P] root;
  int<lower=1> B;
  vector[B] knot;
  real knot_sharpness;
  matrix[P, B] curve;
  array[2] vector[A] worth;
  array[T - 1, 3] real gain;
  array[T - 1] real usual;
  real start_gain;
}
transformed data {
  real ln19 = log(19);
  matrix[L, L - 1] difference = rep_matrix(0, L, L - 1);
  matrix[L, A] beyond = rep_matrix(0, L, A);
  matrix[A, A] younger = rep_matrix(0, A, A);
  vector[A] is_plus = rep_vector(0, A);
  vector[L] log_midpoint = log(midpoint);
  for (l in 1:(L - 1)) {
    difference[l, l] = 1;
    difference[l + 1, l] = -1;
  }
  beyond[L] = rep_row_vector(1, A);
  for (a in 2:A) for (b in 1:(a - 1)) younger[a, b] = 1;
  is_plus[A] = 1;
}
parameters {
  vector[P] white;
}
transformed parameters {
  vector[P] normals;  // of the parameters, then of the recruitment deviations
  vector[T] depletion;
  real fit;
  {
    vector[B] past_knot = knot_sharpness * (white[1] - knot);
    vector[P] z = centre + root * (white + curve * log1p_exp(past_knot) / knot_sharpness);
    vector[16 + 3 * G + I] x = prior_mean + prior_spread * z[1:F];
    vector[16 + 3 * G + I] theta = prior_offset + prior_span .* Phi(x) + prior_open .* exp(x);
    real m = theta[2];
    real h = theta[3];
    real sigma = theta[4];
    real linf = theta[5];
    real cv = theta[8];
    real egg_power = eggs_follow_weight ? theta[10] : theta[11];

    // Lengths at the middle of the year, for the catch.
    vector[A] caught_length = linf * (1 - exp(-theta[6] * log1p_exp(10 * (age + 0.5 - theta[7])) / 10));
    matrix[L, A] key = difference * Phi((edge * (1 ./ caught_length)' - 1) / cv) + beyond;
    vector[L] weight = theta[9] * exp(theta[10] * log_midpoint);
    matrix[L, G] by_fleet;
    for (g in 1:G) {
      by_fleet[:, g] = inv_logit((midpoint - theta[12 + 3 * g]) * (ln19 / (least_width[g] + theta[13 + 3 * g])))
                       .* exp(-theta[14 + 3 * g] * past_peak[:, g]);
    }
    vector[L] by_length = by_fleet * fleet_share;
    vector[A] selectivity = (by_length' * key)';
    vector[A] exposed = ((by_length .* weight)' * key)' * exp(-m / 2);

    // Lengths at its start, for spawning.
    vector[A] spawning_length = linf * (1 - exp(-theta[6] * log1p_exp(10 * (age - theta[7])) / 10));
    vector[Q] relative = 0.01 + log1p_exp(20 * (0.99 + cv * node)) / 20;
    real maturing = ln19 / sqrt(square(theta[13] - theta[12]) + square(0.01 * theta[12]));
    vector[A] eggs = (inv_logit((spawning_length * relative' - theta[12]) * maturing)
                      * (node_weight .* exp(egg_power * log(relative)))) .* exp(egg_power * log(spawning_length / linf));

    real survival = exp(-m);
    vector[A] unfished = exp(-m * (younger * rep_vector(1, A))) .* (1 + is_plus * (survival / (1 - survival)));

    // The first year is an equilibrium, for one unfished recruit.
    vector[A] first_survival = survival * (1 - max_harvest * (1 - exp(-theta[14] * m)) * selectivity);
    vector[A] alive = exp(younger * log(first_survival)) ./ (1 - is_plus .* first_survival);
    real spr = dot_product(alive, eggs) / dot_product(unfished, eggs);
    vector[A] first = alive * (log1p_exp(20 * (4 * h - (1 - h) / spr) / (5 * h - 1)) / 20);
    if (D0 > 0) {
      first = first .* append_row(exp(sigma * (z[(F + 1):(F + D0)] - sigma / 2)), rep_vector(1, A - D0));
    }
    real larger = -start_gain * log(dot_product(first, exposed) / dot_product(unfished, exposed));
    real r0 = theta[1] * exp(larger) / (yield_per_death * m * dot_product(unfished, (weight' * key)'));
    vector[A] spawning = eggs / (r0 * dot_product(unfished, eggs));
    vector[A] numbers = r0 * first;

    real most_recruits = r0 * 4 * h / (5 * h - 1) * exp(-square(sigma) / 2);
    real half_depletion = (1 - h) / (5 * h - 1);
    vector[A] fished_survival = survival * selectivity;
    array[T] vector[A] by_year;
    vector[T] vulnerable;
    vector[T - 1] deviation = rep_vector(0, T - 1);
    for (t in 1:T) {
      real d = dot_product(numbers, spawning);
      real v = dot_product(numbers, exposed);
      by_year[t] = numbers;
      depletion[t] = d;
      vulnerable[t] = v;
      if (t < T) {
        real u = max_harvest - log1p_exp(bend * max_harvest - bend * catches[t] / v) / bend;
        vector[A] survivors = numbers .* (survival - u * fished_survival);
        real recruits = most_recruits * d / (half_depletion + d);
        if (D0 > 0) {
          real e = z[F + D0 + t] + usual[t] - gain[t, 1] * log(dot_product(survivors, worth[1]))
                   - gain[t, 2] * log(dot_product(survivors, worth[2])) - gain[t, 3] * log(recruits);
          deviation[t] = e;
          recruits *= exp(sigma * e);
        }
        numbers = append_row(recruits, survivors[1:(A - 1)]) + is_plus * survivors[A];
      }
    }
    if (D0 > 0) {
      normals = append_row(z[1:(F + D0)], deviation);
    } else {
      normals = z;
    }
    normals[1] = z[1] + larger / prior_spread[1, 1];

    vector[T] asked = catches ./ vulnerable;
    vector[T] missing = log1p_exp(bend * (asked - max_harvest)) / bend;
    fit = log1p(curve[1] * inv_logit(past_knot)) - missing_penalty * sum(log1p(missing / max_harvest));
    fit -= levelling / (1 + square(levelling_middle / depletion[T]));

    if (Y > 0) {
      matrix[A, Y] seen;
      matrix[KL + KA, A] cells;
      for (y in 1:Y) seen[:, y] = by_year[sampled[y]];
      if (KL > 0) cells[1:KL] = (length_cells .* by_fleet[:, cell_fleet]') * key;
      if (KA > 0) cells[(KL + 1):(KL + KA)] = diag_post_multiply(age_cells, selectivity);
      matrix[KL + KA, Y] expected = cells * seen;
      fit += sum(effective .* log(expected ./ (series_cells' * (series_cells * expected)) + least_share));
    }

    // Each ln q has a flat prior, and is integrated out.
    if (N > 0) {
      vector[T] harvest = asked - missing;
      vector[N] log_stock = log(vulnerable[index_year] .* (1 - index_timing .* harvest[index_year]));
      vector[N] of_cpue = (theta[15 + 3 * G + I] - 1) * log_stock + theta[16 + 3 * G + I] * to_vector(index_year);
      vector[N] error = log_index - log_stock - is_cpue .* of_cpue;
      vector[I] extra = theta[(15 + 3 * G):(14 + 3 * G + I)];
      vector[N] precision = 1 ./ (index_variance + square(extra[index_series]));
      vector[I] total = index_member * precision;
      vector[I] log_q = (index_member * (precision .* error)) ./ total;
      fit += 0.5 * (sum(log(precision)) - sum(log(total)) - dot_product(precision, square(error - log_q[index_series])));
    }
  }
}
model {
  target += fit - 0.5 * dot_self(normals);
}
