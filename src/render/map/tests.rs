//! Maps of random and of awkward networks, as the renderer sees them.

use super::{route::routes, *};
use crate::{
    base::Settings,
    connectivity::analysis::analyze,
    model::{Availability, Branch, BranchKind, Network, Position},
    render::chart::canvas::{
        Point, Rect, point,
        proof::{each_text, legible_text},
    },
    testing::{Recipe, random_study},
};

fn network(branches: &[(&str, &str)]) -> Network {
    let mut network = Network::new();
    for (at, (from, to)) in branches.iter().enumerate() {
        network.branch(&format!("b{at}"), from, to, Availability::from_reliability(0.9).unwrap()).unwrap();
    }
    network.node(branches[0].0).source();
    network
}

fn with_map<T>(study: &Study, options: &MapOptions, look: impl FnOnce(Map<'_>) -> T) -> T {
    look(Map::new(study, &analyze(study, &Settings::default()).unwrap(), options).unwrap())
}

fn svg(network: Network) -> String {
    with_map(&Study::new(network).unwrap(), &MapOptions::default(), |map| map.svg())
}

#[test]
fn every_node_and_branch_is_drawn_once_and_no_labels_overlap() {
    let measures = [Measure::Criticality, Measure::Birnbaum, Measure::Raw, Measure::Rrw, Measure::ImprovementPotential];
    for (seed, measure) in (0..40).zip(measures.into_iter().cycle()) {
        println!("seed {seed}");
        let study = random_study(seed, Recipe::varied(seed));
        let svg = with_map(&study, &MapOptions { measure, ..MapOptions::default() }, |map| map.svg());
        legible_text(&svg);
        assert_eq!(svg.matches("data-node=").count(), study.network().nodes().len());
        assert_eq!(svg.matches("data-branch=").count(), study.network().branches().len());
        assert_eq!(svg.matches("data-load=").count(), study.load_points().len());
    }
}

#[test]
fn parallel_lines_stay_apart_whichever_way_they_run() {
    let study = Study::new(network(&[("s", "t"), ("t", "s"), ("s", "t"), ("t", "s")])).unwrap();
    with_map(&study, &MapOptions::default(), |map| {
        let routes = routes(&map.scene.wires, &map.page);
        for (at, (route, wire)) in routes.iter().zip(&map.scene.wires).enumerate() {
            assert_eq!(route.at(0.0), map.page.places[wire.ends[0]]);
            assert!(
                routes[..at].iter().all(|other| (other.at(0.5) - route.at(0.5)).length() > 2.0 * map.pen(wire).width)
            );
        }
    });
}

#[test]
fn a_line_goes_round_a_node_that_is_in_its_way() {
    let mut network = network(&[("a", "b"), ("b", "c"), ("a", "c")]);
    for (name, x) in [("a", 0.0), ("b", 1.0), ("c", 2.0)] {
        network.node(name).extra.position = Some(Position::Plane { x, y: 0.0 });
    }
    with_map(&Study::new(network).unwrap(), &MapOptions::default(), |map| {
        let bypass = routes(&map.scene.wires, &map.page)[2];
        assert!(bypass.trace(1.0).all(|p| (p - map.page.places[1]).length() > map.page.radius));
    });
}

#[test]
fn busbars_at_one_position_are_both_seen() {
    let mut network = network(&[("a", "b"), ("b", "c")]);
    for (name, longitude) in [("a", 10.0), ("b", 11.0), ("c", 11.0)] {
        network.node(name).extra.position = Some(Position::Globe { longitude, latitude: 50.0 });
    }
    with_map(&Study::new(network).unwrap(), &MapOptions::default(), |map| {
        assert!((map.page.places[1] - map.page.places[2]).length() >= 2.0 * map.page.radius);
    });
}

#[test]
fn a_line_in_series_is_heavier_than_a_doubled_one_and_a_spur_has_no_effect() {
    let mut network = network(&[("s", "a"), ("a", "t"), ("a", "t"), ("a", "spur")]);
    network.node("t").load();
    with_map(&Study::new(network).unwrap(), &MapOptions::default(), |map| {
        let pens: Vec<_> = map.scene.wires.iter().map(|wire| map.pen(wire)).collect();
        assert!(pens[0].width > pens[1].width && pens[1] == pens[2] && pens[2].width > pens[3].width);
        assert_eq!(pens[3], map.weights.no_effect());
    });
}

#[test]
fn a_three_winding_transformer_is_one_branch_with_three_legs() {
    let mut network = network(&[("s", "hv")]);
    let [hv, mv, lv] = ["hv", "mv", "lv"].map(|name| network.intern(name));
    let failure = Some(Availability::from_reliability(0.9).unwrap().into());
    network.insert(Branch { third: Some(lv), failure, ..Branch::new(hv, mv) }).unwrap();
    let svg = svg(network);
    let group = svg.lines().find(|line| line.contains(r#"data-branch="hv-mv-lv""#)).unwrap();
    assert_eq!(group.matches(r#"class="hit""#).count(), 3);
    assert!(legible_text(&svg).contains(&"Three-winding transformer".to_owned()));
}

#[test]
fn the_legend_holds_only_what_is_drawn() {
    let mut network = network(&[("s", "a"), ("a", "t")]);
    let before = svg(network.clone());
    network.branches_mut()[0].one_way = true;
    network.branches_mut()[1].in_service = false;
    let after = svg(network);
    for key in ["Conducts one way", "Out of service", "cut off all year"] {
        assert!(!before.contains(key) && after.contains(key), "{key}");
    }
}

#[test]
fn a_neighbourhood_ends_at_its_hops() {
    let study = Study::new(network(&[("a", "b"), ("b", "c"), ("c", "d"), ("d", "e"), ("e", "f")])).unwrap();
    let options = MapOptions { around: vec!["d".to_owned()], hops: 1, ..MapOptions::default() };
    with_map(&study, &options, |map| {
        let site = |site: &scene::Site| (study.network()[site.node.unwrap()].name.as_str(), site.continues);
        assert_eq!(map.scene.sites.iter().map(site).collect::<Vec<_>>(), [("c", true), ("d", false), ("e", true)]);
        assert!(map.svg().contains("The 3 nodes and 2 branches within 1 hop of d"));
    });
}

#[test]
fn wild_positions_and_names_still_give_a_legible_map() {
    let long = "W".repeat(300);
    let mut network = network(&[("<script>", "a\"b"), ("a\"b", "سلێمانی"), ("سلێمانی", &long), (&long, &long)]);
    for (name, x) in [("<script>", f64::MAX), ("a\"b", f64::NAN), ("سلێمانی", 1e-320), (&long, -1e100)] {
        network.node(name).extra.position = Some(Position::Plane { x, y: 0.0 });
    }
    let svg = svg(network);
    let text = legible_text(&svg);
    assert!(["<script>", "a\"b", "سلێمانی"].iter().all(|&name| text.contains(&name.to_owned())));
    assert!(svg.contains(r#"data-node="a&quot;b""#) && !svg.contains("<script"));
}

/// A ring of 400 towns on the globe, each fed from a hub by its own line. Town `n` has the `n`th most reliable.
fn country() -> Network {
    let mut network = Network::new();
    network.node("hub").source();
    network.node("hub").extra.position = Some(Position::Globe { longitude: 10.0, latitude: 50.0 });
    for town in 0..400 {
        let (name, failure) = (format!("t{town}"), Availability::from_reliability(0.9999 - 1e-4 * f64::from(town)));
        network.branch(&format!("b{town}"), "hub", &name, failure.unwrap()).unwrap();
        let (north, east) = (f64::from(town) * 2.4).sin_cos();
        let far = 0.2 * f64::from(town + 1).sqrt();
        let node = network.node(&name);
        node.extra.position = Some(Position::Globe { longitude: 10.0 + far * east, latitude: 50.0 + far * north });
        node.label = Some(format!("Umspannwerk an der langen Straße Nummer {town}"));
    }
    network
}

/// The box of each line of text, and the centre of each node's symbol.
fn texts_and_nodes(map: Map<'_>) -> (Vec<Rect>, Vec<Point>) {
    let svg = map.svg();
    let mut texts = Vec::new();
    each_text(&svg, &mut |text| {
        let ink = text.flattened().bounding_box().unwrap().transform(text.abs_transform()).unwrap();
        let [left, top, right, bottom] = [ink.left(), ink.top(), ink.right(), ink.bottom()].map(f64::from);
        texts.push(Rect { left, top, right, bottom });
    });
    let centre = |line: &str| {
        let number = |name| line.split_once(name)?.1.split('"').next()?.parse().ok();
        Some(point(number(" cx=\"")?, number(" cy=\"")?))
    };
    (texts, svg.lines().filter(|line| line.contains("data-node=")).filter_map(centre).collect())
}

#[test]
fn a_large_map_lists_its_leaders_by_their_whole_names_and_no_text_covers_a_node() {
    let study = Study::new(country()).unwrap();
    let options = MapOptions { top: Some(12), ..MapOptions::default() };
    let text = with_map(&study, &options, |map| legible_text(&map.svg()));
    let words = text.join(" ");
    for (number, town) in (1..=12).zip((0..400).rev()) {
        assert!(words.contains(&format!("{number} hub – Umspannwerk an der langen Straße Nummer {town} ")), "{town}");
        // Once on the map, and once in the list.
        assert_eq!(text.iter().filter(|line| **line == number.to_string()).count(), 2);
    }
    assert!(!words.contains('…') && !words.contains("id b387"));
    let (texts, nodes) = with_map(&study, &options, texts_and_nodes);
    assert_eq!(nodes.len(), 400);
    assert!(texts.iter().all(|text| nodes.iter().all(|&node| (text.nearest_to(node) - node).length() > 1.0)));
}

#[test]
fn the_scale_is_true_on_the_ground() {
    let mut network = network(&[("a", "b")]);
    assert!(!svg(network.clone()).contains(" km"));
    for (name, latitude) in [("a", 50.0), ("b", 51.0)] {
        network.node(name).extra.position = Some(Position::Globe { longitude: 10.0, latitude });
    }
    let svg = with_map(&Study::new(network).unwrap(), &MapOptions::default(), |map| {
        // A degree of latitude.
        let km = (map.page.places[0] - map.page.places[1]).length() * map.page.km_per_pixel.unwrap();
        assert!((km - 111.2).abs() < 0.5);
        map.svg()
    });
    assert!(svg.contains(" km; north is up"));
}

#[test]
fn voltages_differ_in_colour_and_a_transformer_within_a_substation_has_room_and_a_name() {
    let mut network = country();
    let failure = Availability::from_reliability(0.5).unwrap();
    network.branch("T", "t7", "low", failure).unwrap();
    network.branch("feeder", "low", "t8", failure).unwrap();
    network.node_ids().collect::<Vec<_>>().into_iter().for_each(|node| network.node_mut(node).voltage_kv = Some(380.0));
    let (position, label) = (network.node("t7").extra.position, network.node("t7").label.clone());
    let low = network.node("low");
    (low.extra.position, low.label, low.voltage_kv) = (position, label, Some(110.0));
    network.branches_mut()[401].kind = Some(BranchKind::Line);
    network.branches_mut()[401].extra.voltage_kv = Some(110.0);
    let options = MapOptions { kind: Some("transformer".to_owned()), ..MapOptions::default() };
    let text = with_map(&Study::new(network).unwrap(), &options, |map| {
        let [line, transformer, feeder] = [0, 400, 401].map(|at| &map.scene.wires[at]);
        assert_ne!(map.level(line), map.level(feeder));
        let [high, low] = transformer.ends;
        let symbols = map.site_radius(&map.scene.sites[high]) + map.site_radius(&map.scene.sites[low]);
        assert!((map.page.places[high] - map.page.places[low]).length() >= symbols + 3.2 * map.page.gear_size());
        legible_text(&map.svg()).join(" ")
    });
    assert!(text.contains("1 Umspannwerk an der langen Straße Nummer 7 380/110 kV"), "{text}");
    assert!(text.contains("380 kV 110 kV transformer") && !text.contains("line, id"));
}

#[test]
fn a_large_mesh_with_no_positions_is_drawn_only_where_the_risk_is() {
    // A safe ladder of 400 nodes, with one weak chain that hangs on it.
    let mut network = Network::new();
    let mut join = |from: String, to: String, p| {
        network.branch(&format!("{from}-{to}"), &from, &to, Availability::from_reliability(p).unwrap()).unwrap();
    };
    for rung in 0..200 {
        join(format!("a{rung}"), format!("b{rung}"), 0.99999);
        ["a", "b"]
            .into_iter()
            .for_each(|side| join(format!("{side}{rung}"), format!("{side}{}", (rung + 1) % 200), 0.99999));
    }
    [("a90", "x"), ("x", "y"), ("y", "z")].into_iter().for_each(|(a, b)| join(a.to_owned(), b.to_owned(), 0.9));
    network.node("a0").source();
    let study = Study::new(network).unwrap();
    let options = MapOptions { top: Some(3), ..MapOptions::default() };
    let (dot, svg) = with_map(&study, &options, |map| (map.dot().unwrap(), map.svg()));
    assert!(["a90", "x", "y", "z"].iter().all(|name| svg.contains(&format!("data-node=\"{name}\""))));
    assert!(svg.matches("data-node=").count() < 50 && svg.contains("The grid continues"));
    assert_eq!(dot.matches("tooltip").count(), 403 + 603);
    let whole = with_map(&study, &MapOptions { whole: true, ..options }, |map| map.svg());
    assert_eq!(whole.matches("data-node=").count(), 403);
}

#[test]
fn with_groups_weather_and_a_list_no_labels_overlap() {
    for seed in 0..12 {
        let study = random_study(seed, Recipe::dependent(seed));
        with_map(&study, &MapOptions { top: Some(6), ..MapOptions::default() }, |map| {
            // A number that is not one would be written as null.
            assert!(!serde_json::to_string(&map.live()).unwrap().contains(",null"));
            legible_text(&map.svg());
        });
    }
}
