const WINDOW = 8
const [C1, C2] = [(0.01 * 255) ** 2, (0.03 * 255) ** 2]

/** Mean structural similarity of two RGB images, over each channel's windows of 8 by 8, set off from JPEG's blocks. */
export function ssim(a, b, { width, height }) {
  let [total, windows] = [0, 0]
  for (let top = 3; top + WINDOW <= height; top += WINDOW) {
    for (let left = 3; left + WINDOW <= width; left += WINDOW) {
      for (let channel = 0; channel < 3; channel++, windows++)
        total += ofWindow(a, b, (top * width + left) * 3 + channel, width * 3)
    }
  }
  return total / windows
}

function ofWindow(a, b, start, stride) {
  let sumA = 0
  let sumB = 0
  let squares = 0
  let products = 0
  for (let row = start; row < start + WINDOW * stride; row += stride) {
    for (let at = row; at < row + WINDOW * 3; at += 3) {
      sumA += a[at]
      sumB += b[at]
      squares += a[at] ** 2 + b[at] ** 2
      products += a[at] * b[at]
    }
  }
  const count = WINDOW ** 2
  const means = (sumA * sumB) / count ** 2
  const meanSquares = (sumA ** 2 + sumB ** 2) / count ** 2
  const covariance = products / count - means
  const variances = squares / count - meanSquares
  return ((2 * means + C1) * (2 * covariance + C2)) / ((meanSquares + C1) * (variances + C2))
}
