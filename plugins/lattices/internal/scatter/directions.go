package scatter

import (
	"math"
	"math/rand/v2"

	"gonum.org/v1/gonum/integrate/quad"
)

// Directions is the distribution of greatest entropy that has a given order parameter: an angle θ from
// the director has the weight exp(κ cos²θ). The zero value is isotropic.
//
// It is drawn as by Kent, Ganeiber and Mardia (arXiv:1310.8110). An isotropic direction has its
// disfavoured part shrunk by the factor 1/√(1 + 2|κ|), and about half are then accepted, whatever κ is.
type Directions struct {
	order    float64 // ⟨cos 2θ⟩ in 2D, and ⟨(3 cos²θ - 1)/2⟩ in 3D
	director vector
	shrink   float64
}

// vector has a third component of 0 in 2D.
type vector [3]float64

func (a vector) dot(b vector) float64 {
	return float64(a[0]*b[0]) + float64(a[1]*b[1]) + float64(a[2]*b[2])
}

func (a vector) times(x float64) vector {
	return vector{float64(a[0] * x), float64(a[1] * x), float64(a[2] * x)}
}

func (a vector) plus(b vector) vector { return vector{a[0] + b[0], a[1] + b[1], a[2] + b[2]} }

func (a vector) unit() vector {
	length := math.Sqrt(a.dot(a))
	return vector{a[0] / length, a[1] / length, a[2] / length}
}

// Aligned returns the directions with this order parameter, from -1/(dimension - 1) to 1, about a director that is not 0.
func Aligned(order float64, director []float64) Directions {
	d, dimension := Directions{order: order}, len(director)
	copy(d.director[:], director)
	d.director = d.director.unit()
	if want := d.disfavoured(dimension); want > 0 {
		for step := 0.5; step > 1e-20; step /= 2 {
			if (Directions{order: order, shrink: d.shrink + step}).meanDisfavoured(dimension) < want {
				d.shrink += step
			}
		}
	}
	d.shrink = coarse(d.shrink)
	return d
}

// disfavoured returns what the order parameter makes of ⟨sin²θ⟩ or, if it is negative, of ⟨cos²θ⟩.
func (d Directions) disfavoured(dimension int) float64 {
	across := float64(dimension - 1)
	if d.order < 0 {
		return (1 + across*d.order) / (across + 1)
	}
	return (1 - d.order) * across / (across + 1)
}

// weigh takes the square of an isotropic direction's disfavoured part. It
// returns that of the shrunk direction, and the chance that this is accepted.
func (d Directions) weigh(square float64, dimension int) (shrunk, chance float64) {
	q, factor := float64(dimension), d.shrink*d.shrink
	length := 1 - square + factor*square
	energy := (1 - factor) * square / (2 * length) // |κ| times the shrunk square
	return factor * square / length, math.Exp((q-1)/2 - energy + q/2*math.Log((1+2*energy)/q))
}

// meanDisfavoured integrates over the angle before it is shrunk, which is smooth at any κ.
func (d Directions) meanDisfavoured(dimension int) float64 {
	var angles, weights [64]float64
	quad.Legendre{}.FixedLocations(angles[:], weights[:], 0, math.Pi/2)
	var sum, total float64
	for i, angle := range angles {
		sin, cos := math.Sincos(angle)
		part := sin
		if d.order < 0 {
			part = cos
		}
		shrunk, chance := d.weigh(part*part, dimension)
		weight := weights[i] * math.Pow(sin, float64(dimension-2)) * chance
		sum, total = sum+weight*shrunk, total+weight
	}
	return sum / total
}

func (d Directions) draw(random *rand.Rand, dimension int) vector {
	for d.order < 1 {
		u := isotropic(random, dimension)
		if d.order == 0 {
			return u
		}
		favoured := d.director.times(u.dot(d.director))
		other := u.plus(favoured.times(-1))
		if d.order < 0 {
			favoured, other = other, favoured
		}
		if _, chance := d.weigh(other.dot(other), dimension); random.Float64() < chance {
			return favoured.plus(other.times(d.shrink)).unit()
		}
	}
	return d.director
}

// isotropic starts from a point of the unit disc. In 3D it is Marsaglia's method.
func isotropic(random *rand.Rand, dimension int) vector {
	for {
		u := vector{signed(random), signed(random)}
		switch square := u.dot(u); {
		case square == 0 || square >= 1:
		case dimension == 2:
			return u.unit()
		default:
			u = u.times(2 * math.Sqrt(1-square))
			return vector{u[0], u[1], 1 - float64(2*square)}
		}
	}
}

// meanSine returns that of the angle between two directions. Unless they are isotropic, it is good to 1%.
func (d Directions) meanSine(dimension int) float64 {
	if d.order == 0 {
		return [...]float64{2: 2 / math.Pi, 3: math.Pi / 4}[dimension]
	}
	const pairs = 20000
	random, sum := rand.New(rand.NewChaCha8([32]byte{})), 0.0
	for range pairs {
		a, b := d.draw(random, dimension), d.draw(random, dimension)
		across := b.plus(a.times(-a.dot(b)))
		sum += math.Sqrt(across.dot(across))
	}
	return sum / pairs
}
