/* The loops as one would first write them in C. */
#include <math.h>

/* Returns whichever of the two arrays holds the last step. */
double *ftcs(double *restrict u, double *restrict next, long points, long steps, double r) {
    for (long n = 0; n < steps; n++) {
        for (long j = 1; j < points - 1; j++)
            next[j] = u[j] + r * (u[j + 1] - 2 * u[j] + u[j - 1]);
        double *done = u;
        u = next;
        next = done;
    }
    return u;
}

/* Returns the number of sweeps. The edges must be fixed. */
long sor(double *phi, const char *fixed, long ny, long nx, double alpha, double tol) {
    for (long sweeps = 1;; sweeps++) {
        double largest = 0;
        for (long iy = 1; iy < ny - 1; iy++)
            for (long k = iy * nx + 1; k < (iy + 1) * nx - 1; k++) {
                if (fixed[k])
                    continue;
                double mean = (phi[k + 1] + phi[k - nx] + phi[k + nx] + phi[k - 1]) / 4;
                double step = alpha * (mean - phi[k]);
                phi[k] += step;
                if (fabs(step) > largest)
                    largest = fabs(step);
            }
        if (largest < tol)
            return sweeps;
    }
}
