// The six learners of docs/specification.md, for Node 20, with no dependencies.
//
//   proofs-check conform         -- node port.mjs     float64
//   proofs-check conform --exact -- node port.mjs     BigInt rationals
//
// A vector is an array and a matrix is an array of rows. Learners never change one in place,
// and assign their state last, so a refused call leaves them as they were.

import { createInterface } from "node:readline";

function check(condition, message) {
  if (!condition) throw new Error(message);
}

// ---- Numbers. One interface, so that the learners are written once for both arithmetics.

/** Refuses bad input, and also an overflow, before it can reach a learner's state. */
function finite(value) {
  if (!Number.isFinite(value)) throw new Error(`not a finite number: ${value}`);
  return value;
}

const float = {
  read: finite,
  write: finite,
  zero: 0,
  add: (a, b) => finite(a + b),
  sub: (a, b) => finite(a - b),
  mul: (a, b) => finite(a * b),
  div: (a, b) => finite(a / b),
  sign: Math.sign,
  scheduleSlack: 1e-12, // a relative decrease of Λ that counts as rounding
  rankSlack: 1e-20, // (1e-10)², as squared lengths are compared
};

/** The fraction p/q as [p, q], in lowest terms and with q > 0. */
function fraction(p, q) {
  check(q !== 0n, "division by zero");
  let gcd = p;
  for (let rest = q; rest !== 0n; ) {
    const next = gcd % rest;
    gcd = rest;
    rest = next;
  }
  if ((gcd < 0n) !== (q < 0n)) gcd = -gcd;
  return [p / gcd, q / gcd];
}

const exact = {
  read(value) {
    const parts = typeof value === "string" && /^(-?\d+)(?:\/(\d+))?$/.exec(value);
    check(parts, `not an integer or a fraction in a string: ${value}`);
    return fraction(BigInt(parts[1]), BigInt(parts[2] ?? 1));
  },
  write: ([p, q]) => `${p}/${q}`,
  zero: [0n, 1n],
  add: ([p, q], [r, s]) => fraction(p * s + r * q, q * s),
  sub: ([p, q], [r, s]) => fraction(p * s - r * q, q * s),
  mul: ([p, q], [r, s]) => fraction(p * r, q * s),
  div: ([p, q], [r, s]) => fraction(p * s, q * r),
  sign: ([p]) => Math.sign(Number(p)),
  scheduleSlack: [0n, 1n],
  rankSlack: [0n, 1n],
};

let F; // float or exact, chosen by `hello`

// ---- Linear algebra

const zeros = (length) => Array(length).fill(F.zero);
const zeroMatrix = (rows, columns) => Array.from({ length: rows }, () => zeros(columns));
const transpose = (M) => M[0].map((_, j) => M.map((row) => row[j]));
const dot = (u, v) => u.reduce((sum, a, i) => F.add(sum, F.mul(a, v[i])), F.zero);
const plusMultiple = (u, c, v) => u.map((a, i) => F.add(a, F.mul(c, v[i]))); // u + c v
const minusMultiple = (u, c, v) => u.map((a, i) => F.sub(a, F.mul(c, v[i]))); // u − c v

/** Gaussian elimination without row exchanges. It passes over a pivot of 0. */
function eliminate(M) {
  const U = [...M];
  for (let j = 0; j < U.length; j++) {
    if (F.sign(U[j][j]) === 0) continue;
    for (let i = j + 1; i < U.length; i++) {
      if (F.sign(U[i][j]) === 0) continue;
      U[i] = minusMultiple(U[i], F.div(U[i][j], U[j][j]), U[j]).fill(F.zero, 0, j + 1);
    }
  }
  return U;
}

const isDefinite = (M) => eliminate(M).every((row, j) => F.sign(row[j]) > 0);
const isSemidefinite = (M) =>
  eliminate(M).every((row, j) => F.sign(row[j]) > 0 || row.every((a) => F.sign(a) === 0));

/** Given [R | Z] with R upper triangular, solve Rθ = z for each column z of Z. */
function backSubstitute(table) {
  const d = table.length;
  return transpose(table).slice(d).map((z) => {
    const theta = zeros(d);
    for (let j = d - 1; j >= 0; j--) {
      theta[j] = F.div(F.sub(z[j], dot(theta, table[j])), table[j][j]);
    }
    return theta;
  });
}

/** The function v ↦ P_S v, by Gram–Schmidt. The basis is not normalised, to avoid roots. */
function projectionOnto(S) {
  const basis = [];
  const along = (v, q) => F.div(dot(v, q), dot(q, q));
  const remainder = (v) => basis.reduce((rest, q) => minusMultiple(rest, along(rest, q), q), v);
  for (const column of transpose(S)) {
    const q = remainder(remainder(column)); // the second pass removes the rounding of the first
    if (F.sign(F.sub(dot(q, q), F.mul(F.rankSlack, dot(column, column)))) > 0) basis.push(q);
  }
  return (v) => basis.reduce((sum, q) => plusMultiple(sum, along(v, q), q), zeros(v.length));
}

// ---- Ridge regression. A table of d rows sums up the rows (v | w) that were added to it.

// In float64 it is [R | Z], with RᵀR = Σ vᵀv and RᵀZ = Σ vᵀw: forming vᵀv would lose digits.
const squareRootTable = {
  addRow(table, v) {
    return table.map((row, j) => {
      if (v[j] === 0) return row;
      const r = finite(Math.hypot(row[j], v[j]));
      const [c, s] = [row[j] / r, v[j] / r];
      const rotated = row.map((a, k) => (k < j ? 0 : finite(c * a + s * v[k])));
      v = row.map((a, k) => (k <= j ? 0 : c * v[k] - s * a));
      return rotated;
    });
  },
  triangle(table, lambda) {
    const cholesky = eliminate(lambda).map((row, j) => row.map((a) => a / Math.sqrt(row[j])));
    return addRows(table, cholesky);
  },
};

// Rationals have no square roots and no rounding, so there it is [Σ vᵀv | Σ vᵀw].
const gramTable = {
  addRow: (table, v) => table.map((row, j) => plusMultiple(row, v[j], v)),
  triangle: (table, lambda) =>
    eliminate(table.map((row, i) => row.map((a, j) => F.add(a, lambda[i][j] ?? F.zero)))),
};

const tableMethod = () => (F === float ? squareRootTable : gramTable);

/** A new table with these rows added. A row without its w gets w = 0. */
function addRows(table, rows) {
  const padded = rows.map((row) => [...row, ...zeros(table[0].length - row.length)]);
  return padded.reduce(tableMethod().addRow, table);
}

/** The weights (Λ + Σ vᵀv)⁻¹ Σ vᵀw, as one vector for each entry of w. */
const solve = (table, lambda) => backSubstitute(tableMethod().triangle(table, lambda));

// ---- Reading and checking input

function readVector(values, length, name) {
  check(values.length === length, `${name} has ${values.length} entries instead of ${length}`);
  return values.map(F.read);
}

const readMatrix = (rows, columns, name) =>
  rows.map((row) => readVector(row, columns, `a row of ${name}`));

function readPositive(value, name) {
  check(F.sign(F.read(value)) > 0, `${name} must be positive`);
  return F.read(value);
}

/** A scalar or a matrix, as a symmetric positive definite d × d matrix. */
function readRegularizer(value, d) {
  if (!Array.isArray(value)) {
    const scalar = readPositive(value, "the regularizer");
    return zeroMatrix(d, d).map((row, j) => row.with(j, scalar));
  }
  check(value.length === d, `the regularizer must have ${d} rows`);
  const M = readMatrix(value, d, "the regularizer");
  const symmetric = M.every((row, i) => row.every((a, j) => F.sign(F.sub(a, M[j][i])) === 0));
  check(symmetric, "the regularizer must be symmetric");
  check(isDefinite(M), "the regularizer must be positive definite");
  return M;
}

/** The function t ↦ Λ_t. A constant is checked now, an entry of a schedule in its own round. */
function readSchedule({ regularizer, schedule }, d) {
  if (schedule === undefined) {
    const constant = readRegularizer(regularizer, d);
    return () => constant;
  }
  const checked = [zeroMatrix(d, d)]; // Λ_0 = 0, and each Λ_t that has been accepted
  return (t) => {
    if (t < checked.length) return checked[t];
    const now = readRegularizer(schedule[t - 1], d);
    const growth = now.map((row, i) => row.map((a, j) => F.sub(a, checked[t - 1][i][j])));
    growth.forEach((row, i) => (row[i] = F.add(row[i], F.mul(F.scheduleSlack, now[i][i]))));
    check(isSemidefinite(growth), `the schedule decreases in round ${t}`);
    checked.push(now);
    return now;
  };
}

// ---- The learners

/** MultiVAW with d weights, on the matrix X_t = readX(request); FTRL if `present` is false. */
function ridge(settings, d, readX, { present = true } = {}) {
  const lambdaAt = readSchedule(settings, d);
  let table = zeroMatrix(d, d + 1);
  let t = 1;
  return {
    predict(request) {
      const X = readX(request);
      const [theta] = solve(present ? addRows(table, X) : table, lambdaAt(t));
      return X.map((row) => dot(row, theta));
    },
    update(request) {
      const X = readX(request);
      const y = readVector(request.y, X.length, "y");
      lambdaAt(t); // a bad Λ_t is refused even if the round had no `predict`
      table = addRows(table, X.map((row, i) => [...row, y[i]]));
      t += 1;
    },
  };
}

/** X = xᵀ ⊗ S, that is X[i][k·d + j] = x[k] · S[i][j]. */
const kronecker = (x, S) => S.map((row) => x.flatMap((a) => row.map((b) => F.mul(a, b))));

const learners = {
  MultiVAW: ({ d, ...settings }) => ridge(settings, d, ({ X }) => readMatrix(X, d, "X")),

  VAW: ({ d, ...settings }) => ridge(settings, d, ({ x }) => [readVector(x, d, "x")]),

  FTRL: ({ d, ...settings }) =>
    ridge(settings, d, ({ X }) => readMatrix(X, d, "X"), { present: false }),

  MultiVAWOHF: ({ d, m, ...settings }) =>
    ridge(settings, d * m, ({ S, x }) => kronecker(readVector(x, m, "x"), readMatrix(S, d, "S"))),

  MetaVAW({ m, S, lam }) {
    const project = projectionOnto(readMatrix(S, S[0].length, "S"));
    const lambda = readRegularizer(lam, m);
    let table = zeroMatrix(m, m + S.length);
    return {
      predict(request) {
        const x = readVector(request.x, m, "x");
        return project(solve(addRows(table, [x]), lambda).map((theta) => dot(x, theta)));
      },
      update({ x, y }) {
        table = addRows(table, [[...readVector(x, m, "x"), ...readVector(y, S.length, "y")]]);
      },
    };
  },

  OGD({ d, step, radius }) {
    const eta = readPositive(step, "step");
    const high = F.read(radius);
    check(F.sign(high) >= 0, "radius must not be negative");
    const low = F.sub(F.zero, high);
    const clip = (a) => (F.sign(F.sub(a, high)) > 0 ? high : F.sign(F.sub(a, low)) < 0 ? low : a);
    let theta = zeros(d);
    return {
      predict: ({ X }) => readMatrix(X, d, "X").map((row) => dot(row, theta)),
      update(request) {
        const X = readMatrix(request.X, d, "X");
        const y = readVector(request.y, X.length, "y");
        const errors = X.map((row, i) => F.sub(dot(row, theta), y[i]));
        const direction = X.reduce((sum, row, i) => plusMultiple(sum, errors[i], row), zeros(d));
        theta = minusMultiple(theta, F.add(eta, eta), direction).map(clip);
      },
    };
  },
};

// ---- The protocol

let learner;

function answer(request) {
  switch (request.op) {
    case "hello":
      check(request.protocol === 1, "only protocol 1 is supported");
      F = { float, exact }[request.arithmetic];
      check(F, `unknown arithmetic: ${request.arithmetic}`);
      // A smaller port would say, for example, lacks: ["matrices", "schedules"].
      return { protocol: 1, learners: Object.keys(learners), lacks: [] };
    case "start":
      check(Object.hasOwn(learners, request.learner), `unknown learner: ${request.learner}`);
      learner = learners[request.learner](request);
      return { ok: true };
    case "predict":
      return { prediction: learner.predict(request).map(F.write) };
    case "update":
      learner.update(request);
      return { ok: true };
    default:
      throw new Error(`unknown op: ${request.op}`);
  }
}

const say = (reply) => process.stdout.write(`${JSON.stringify(reply)}\n`);

createInterface({ input: process.stdin }).on("line", (line) => {
  try {
    say(answer(JSON.parse(line)));
  } catch (error) {
    say({ error: error.message });
  }
});
