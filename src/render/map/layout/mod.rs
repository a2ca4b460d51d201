//! Where each site goes: at its given position, or else where stress places it among its neighbours.

mod stress;
mod tidy;

use crate::{
    model::Position,
    render::chart::canvas::{Point, Rect, point},
};

/// The room between islands, in lengths of a link.
const ISLAND_GAP: f64 = 1.0;

const KM_PER_DEGREE: f64 = 111.2;

pub struct Layout {
    /// By site, with y downwards and a typical link of length 1.
    pub places: Vec<Point>,
    /// What a length of 1 is on the ground at the middle latitude, if most sites have a longitude and a latitude.
    pub km: Option<f64>,
}

/// Each site's distinct neighbours.
struct Adjacency(Vec<Vec<usize>>);

impl Adjacency {
    fn new(count: usize, links: &[[usize; 2]]) -> Self {
        let mut lists = vec![Vec::new(); count];
        for &[a, b] in links.iter().filter(|[a, b]| a != b) {
            lists[a].push(b);
            lists[b].push(a);
        }
        for list in &mut lists {
            list.sort_unstable();
            list.dedup();
        }
        Self(lists)
    }

    fn links(&self) -> Vec<[usize; 2]> {
        self.0
            .iter()
            .enumerate()
            .flat_map(|(a, list)| list.iter().filter(move |&&b| a < b).map(move |&b| [a, b]))
            .collect()
    }

    /// Up to `most` sites and their hops from `start`, nearest first. `seen` is all false before
    /// and after, which lets a short search cost only what it visits.
    fn nearest(&self, start: usize, most: usize, seen: &mut [bool]) -> Vec<(usize, u32)> {
        let mut found = vec![(start, 0)];
        seen[start] = true;
        let mut next = 0;
        while let Some(&(site, hops)) = found.get(next) {
            for &neighbour in &self.0[site] {
                if found.len() >= most {
                    break;
                }
                if !std::mem::replace(&mut seen[neighbour], true) {
                    found.push((neighbour, hops + 1));
                }
            }
            next += 1;
        }
        found.iter().for_each(|&(site, _)| seen[site] = false);
        found
    }

    /// The sites of each connected part, and that part with its sites numbered in the same order.
    fn islands(&self) -> Vec<(Vec<usize>, Self)> {
        let (mut seen, mut number) = (vec![false; self.0.len()], vec![usize::MAX; self.0.len()]);
        let mut islands = Vec::new();
        for start in 0..self.0.len() {
            if number[start] == usize::MAX {
                let sites: Vec<_> = self.nearest(start, usize::MAX, &mut seen).iter().map(|found| found.0).collect();
                sites.iter().enumerate().for_each(|(at, &site)| number[site] = at);
                let lists = sites.iter().map(|&site| self.0[site].iter().map(|&other| number[other]).collect());
                let part = Self(lists.collect());
                islands.push((sites, part));
            }
        }
        islands
    }
}

/// Given positions keep their shape; islands that have none go below the rest.
pub fn arrange(positions: &[Option<Position>], links: &[[usize; 2]]) -> Layout {
    let graph = Adjacency::new(positions.len(), links);
    let (mut given, side_km) = flatten(positions);
    let unit = link_length(&graph, &given);
    given.iter_mut().flatten().for_each(|p| *p = *p * (1.0 / unit));

    let mut places = vec![Point::default(); positions.len()];
    let (mut anchored, mut blocks) = (Vec::new(), Vec::new());
    for (sites, island) in graph.islands() {
        let pins: Vec<_> = sites.iter().map(|&site| given[site]).collect();
        sites
            .iter()
            .zip(stress::place(&island, &pins, positions.len()))
            .for_each(|(&site, place)| places[site] = place);
        if pins.iter().any(Option::is_some) { anchored.extend(sites) } else { blocks.push(sites) }
    }
    blocks.sort_by_key(|sites| std::cmp::Reverse(sites.len()));
    if !anchored.is_empty() {
        blocks.insert(0, anchored);
    }
    pack(&blocks, &mut places);
    let is_geographic = 2 * given.iter().flatten().count() > given.len();
    Layout { places, km: side_km.filter(|_| is_geographic).map(|side| side * unit) }
}

/// The positions on one plane, within a unit square. Degrees and plane coordinates cannot be mixed,
/// so the commoner kind is used. Positions that are all the same say nothing. Degrees also give the square's side in km.
fn flatten(positions: &[Option<Position>]) -> (Vec<Option<Point>>, Option<f64>) {
    let of_kind = |on_globe: bool| -> Vec<_> {
        let place = |position: &Option<Position>| match (*position)? {
            Position::Plane { x, y } => (!on_globe).then_some(point(x, -y)),
            Position::Globe { longitude, latitude } => on_globe.then_some(point(longitude, -latitude)),
        };
        positions.iter().map(|position| place(position).filter(|p| p.x.abs() < 1e150 && p.y.abs() < 1e150)).collect()
    };
    let bounds = |points: &[Option<Point>]| Rect::around(points.iter().flatten().copied());
    let (mut points, globe) = (of_kind(false), of_kind(true));
    let is_globe = globe.iter().flatten().count() > points.iter().flatten().count();
    if is_globe {
        // Longitudes from 0 to 360 are closer together for a grid that crosses the date line.
        let turned: Vec<_> = globe.iter().map(|p| p.map(|p| point(p.x.rem_euclid(360.0), p.y))).collect();
        points = if bounds(&turned).width() < bounds(&globe).width() - 1.0 { turned } else { globe };
        let narrowing = bounds(&points).centre().y.to_radians().cos().max(0.05);
        points.iter_mut().flatten().for_each(|p| p.x *= narrowing);
    }
    let all = bounds(&points);
    let size = all.width().max(all.height());
    let within = points.iter().map(|p| p.filter(|_| size > 1e-150).map(|p| (p - all.centre()) * (1.0 / size)));
    (within.collect(), is_globe.then_some(size * KM_PER_DEGREE))
}

/// The median distance that one link spans between sites with given positions.
fn link_length(graph: &Adjacency, given: &[Option<Point>]) -> f64 {
    const SAMPLES: usize = 300;
    let mut seen = vec![false; given.len()];
    let placed: Vec<_> = given.iter().enumerate().filter_map(|(site, p)| Some((site, (*p)?))).collect();
    let per_link = |&(site, from): &(usize, Point)| {
        let lengths = graph.nearest(site, 2000, &mut seen).into_iter().skip(1);
        lengths.filter_map(|(other, hops)| Some((given[other]? - from).length() / f64::from(hops))).find(|&x| x > 1e-9)
    };
    let mut lengths: Vec<_> = placed.iter().step_by(placed.len() / SAMPLES + 1).filter_map(per_link).collect();
    lengths.sort_by(f64::total_cmp);
    lengths.get(lengths.len() / 2).copied().unwrap_or(1.0 / (given.len().max(1) as f64).sqrt())
}

/// Moves the blocks of sites onto shelves, from left to right.
fn pack(blocks: &[Vec<usize>], places: &mut [Point]) {
    let bounds: Vec<_> = blocks.iter().map(|sites| Rect::around(sites.iter().map(|&site| places[site]))).collect();
    let area: f64 = bounds.iter().map(|b| (b.width() + ISLAND_GAP) * (b.height() + ISLAND_GAP)).sum();
    let shelf = bounds.iter().map(|b| b.width()).fold(1.2 * area.sqrt(), f64::max);
    let (mut corner, mut bottom) = (Point::default(), 0.0_f64);
    for (sites, bounds) in blocks.iter().zip(bounds) {
        if corner.x > 0.0 && corner.x + bounds.width() > shelf {
            corner = point(0.0, bottom + ISLAND_GAP);
        }
        sites.iter().for_each(|&site| places[site] = places[site] - point(bounds.left, bounds.top) + corner);
        bottom = bottom.max(corner.y + bounds.height());
        corner.x += bounds.width() + ISLAND_GAP;
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    fn lattice(side: usize) -> Vec<[usize; 2]> {
        let right = (0..side * side).filter(|at| at % side + 1 < side).map(|at| [at, at + 1]);
        right.chain((0..side * (side - 1)).map(|at| [at, at + side])).collect()
    }

    #[test]
    fn a_lattice_is_drawn_with_no_crossing_and_even_links() {
        // The larger one is past the size at which only some pairs are used.
        for side in [6, 30] {
            let links = lattice(side);
            let places = arrange(&vec![None; side * side], &links).places;
            assert_eq!(tidy::crossings(&places, &links), 0);
            assert!(links.iter().all(|&[a, b]| (0.6..1.7).contains(&(places[a] - places[b]).length())));
        }
    }

    #[test]
    fn a_site_with_no_position_goes_between_its_neighbours() {
        let at = |x, y| Some(Position::Plane { x, y });
        let places = arrange(&[at(0.0, 0.0), None, at(200.0, 0.0), at(200.0, 100.0)], &[[0, 1], [1, 2], [2, 3]]).places;
        let (across, up) = (places[2] - places[0], places[3] - places[2]);
        assert!((across.normal() * -0.5 - up).length() < 1e-9, "the given shape is kept, north up");
        assert!((places[1] - Point::mean([places[0], places[2]])).length() < 0.25 * across.length());
    }

    #[test]
    fn a_degree_east_is_half_a_degree_north_at_latitude_60_even_across_the_date_line() {
        let at = |longitude, latitude| Some(Position::Globe { longitude, latitude });
        let places = arrange(&[at(179.5, 59.5), at(-179.5, 60.5)], &[[0, 1]]).places;
        let step = places[1] - places[0];
        assert!(step.x > 0.0 && (step.x / step.y + 0.5).abs() < 1e-9);
    }

    #[test]
    fn islands_do_not_overlap() {
        let places = arrange(&[None; 7], &[[0, 1], [1, 2], [2, 0], [3, 4], [4, 5], [5, 3], [6, 6]]).places;
        let boxes = [0..3, 3..6, 6..7].map(|sites| Rect::around(sites.map(|site| places[site])));
        assert!(boxes[0].overlap(boxes[1]) == 0.0 && !boxes[0].holds(boxes[2]) && !boxes[1].holds(boxes[2]));
    }
}
