#include "study/smoother.hpp"

#include <Eigen/Eigenvalues>
#include <cmath>

namespace halocline::study {
namespace {

using Eigen::MatrixXd;
using Eigen::VectorXd;

MatrixXd as_matrix(const MemberRows& rows) {
  MatrixXd matrix(rows.size(), rows.front().size());
  for (Eigen::Index i = 0; i < matrix.rows(); ++i) {
    for (Eigen::Index j = 0; j < matrix.cols(); ++j) matrix(i, j) = rows[i][j];
  }
  return matrix;
}

/// Takes each column's mean from it, and returns the means.
VectorXd centre(MatrixXd& matrix) {
  const VectorXd means = matrix.colwise().mean().transpose();
  matrix.rowwise() -= means.transpose();
  return means;
}

/// The eigenvalues λ of S·Sᵀ and, as columns, its eigenvectors times √λ.
struct Modes {
  VectorXd variance;
  MatrixXd shapes;
};

/// From the smaller of the two Gram matrices.
Modes modes_of(const MatrixXd& spread) {
  const bool by_member = spread.rows() <= spread.cols();
  const MatrixXd wide = by_member ? spread : MatrixXd(spread.transpose());
  const MatrixXd tall = wide.transpose();
  const Eigen::SelfAdjointEigenSolver<MatrixXd> solver(MatrixXd(wide * tall));
  const VectorXd variance = solver.eigenvalues().cwiseMax(0.0);
  if (by_member) return {variance, solver.eigenvectors() * variance.cwiseSqrt().asDiagonal()};
  return {variance, spread * solver.eigenvectors()};
}

}  // namespace

// With the anomalies A of the scores and √(N − 1)·S of the residuals, whose mean is r, and weight
// β:
//   the mean moves by −β·Aᵀ(I + β·S·Sᵀ)⁻¹·S·r/√(N − 1), and A becomes (I + β·S·Sᵀ)^(−½)·A.
double smooth(MemberRows& scores, const MemberRows& residuals, double weight_left,
              int passes_left) {
  MatrixXd anomalies = as_matrix(scores);
  MatrixXd spread = as_matrix(residuals);
  VectorXd mean = centre(anomalies);
  const VectorXd residual = centre(spread);
  const double root = std::sqrt(static_cast<double>(scores.size() - 1));
  spread /= root;
  const Modes modes = modes_of(spread);

  // All the weight that is left would divide the variance of the best-seen mode by 1 + gain.
  const double gain = weight_left * modes.variance.maxCoeff();
  const double share =
      gain > 1e-9 ? std::expm1(std::log1p(gain) / passes_left) / gain : 1.0 / passes_left;
  const double weight = weight_left * share;

  // Both matrices are I − shapes·diag(k)·shapesᵀ, with k in forms that hold down to λ = 0.
  const VectorXd growth = (weight * modes.variance).array() + 1;
  const VectorXd for_mean = weight / growth.array();
  const VectorXd for_spread = weight / (growth.array() + growth.array().sqrt());
  const MatrixXd across = modes.shapes.transpose();
  VectorXd pull = spread * residual;
  pull -= modes.shapes * VectorXd(for_mean.cwiseProduct(VectorXd(across * pull)));
  mean -= weight / root * VectorXd(MatrixXd(anomalies.transpose()) * pull);
  anomalies -=
      MatrixXd(modes.shapes * MatrixXd(for_spread.asDiagonal() * MatrixXd(across * anomalies)));

  for (Eigen::Index i = 0; i < anomalies.rows(); ++i) {
    for (Eigen::Index j = 0; j < anomalies.cols(); ++j) scores[i][j] = mean(j) + anomalies(i, j);
  }
  return weight;
}

}  // namespace halocline::study
