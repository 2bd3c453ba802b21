// A vector type of the caller's, and the operations on it for the usual A.
#ifndef FIELDS_HPP
#define FIELDS_HPP

#include "check.hpp"

#include <phirt_vectors.hpp>

#include <array>
#include <map>

inline int fields_alive = 0;

/// It can be neither copied nor moved, and hides its address.
template <class T> struct Field {
    std::array<T, n> at;

    explicit Field(double value = std::nan("")) { at.fill(value), fields_alive++; }
    Field(const Field &) = delete;
    ~Field() { fields_alive--; }
    void operator&() const = delete;
};

struct Fault {
    int call;
};

/// The required operations. Call number `fails_at` throws, and so does the operation `failing`.
template <class T> struct Plain {
    using Scalar = T;
    using Vector = Field<T>;

    std::map<std::string, int> calls;
    int all_calls = 0, fails_at = 0;
    std::string failing;

    void note(const char *name) {
        calls[name]++;
        if (++all_calls == fails_at || failing == name) throw Fault{all_calls};
    }

    Vector create() { return note("create"), Vector(); }

    static T dot(const Vector &x, const Vector &y) {
        std::complex<double> sum = 0;
        for (std::size_t i = 0; i < n; i++) sum += std::conj(x.at[i]) * y.at[i];
        if constexpr (std::is_same_v<T, double>) return sum.real();
        else return sum;
    }

    void dots(phirt::VectorList<Vector> x, const Vector &y, T *out) {
        note("dots");
        for (std::size_t j = 0; j < x.size(); j++) out[j] = dot(x[j], y);
    }

    void combine(Vector &y, T a, const T *c, phirt::VectorList<Vector> x) {
        note("combine");
        for (T &entry : y.at) entry = a == 0.0 ? 0 : a * entry;
        for (std::size_t j = 0; j < x.size(); j++) {
            for (std::size_t i = 0; i < n; i++) y.at[i] += c[j] * x[j].at[i];
        }
    }

    /// It counts on a y that is zero.
    void matvec(const Vector &x, Vector &y) {
        note("matvec");
        for (std::size_t i = 0; i < n; i++) y.at[i] -= (i + 1.0) * x.at[i];
    }
};

#endif
