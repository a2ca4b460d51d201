//! Every kind of plot, on awkward data, as the renderer sees it.

use jiff::{ToSpan, civil::date};
use rand::{RngExt, SeedableRng, seq::IndexedRandom};
use rand_chacha::ChaCha8Rng;

use super::{
    canvas::proof::{each_text, legible_text},
    *,
};

const NAMES: [&str; 7] = [
    "7  Dukan SS → Azadi",
    "<script>alert(1)</script>",
    "a\"b & 'c'",
    "سلێمانی → هەولێر",
    "bell\u{7} and\nbreak\u{ffff}",
    "The second 132 kV circuit from the Dukan hydroelectric plant to the substation at Tasloja, by way of the pass",
    "WWWWWWWWWWWWWWWWWWWWWWWWWWWWWWWWWWWWWWWWWWWWWWWWWWWWWWWWWWWWWWWWWWWWWWWWWWWWWWWWWWWWWWWWWWWWWWWWWWWWWW",
];

fn picture(plot: Plot) -> String {
    svg(&[Chart { title: "Title".to_owned(), subtitle: "Subtitle".to_owned(), plot }])
}

fn bars(scale: Scale, bars: &[(&str, Estimate)]) -> String {
    let bars = bars.iter().map(|&(name, figure)| (name.to_owned(), figure)).collect();
    picture(Plot::Bars { axis: Axis::new("Risk", scale), bars })
}

fn bar_widths(svg: &str) -> Vec<Option<f64>> {
    let width = |group: &str| group.split_once("</g>")?.0.split_once(" width=\"")?.1.split('"').next()?.parse().ok();
    svg.split("<g data-bar").skip(1).map(width).collect()
}

fn random_plot(rng: &mut ChaCha8Rng) -> Plot {
    let odd = [0.0, 1.0, -3.0, f64::NAN, f64::INFINITY, f64::MAX, 5e-324, 1e-200];
    let (kind, size) = (rng.random_range(0..5), 10_f64.powi(rng.random_range(-12..9)));
    let value = |rng: &mut ChaCha8Rng| match kind {
        0 => size * rng.random::<f64>(),
        1 => 10_f64.powf(rng.random_range(-30.0..0.0)),
        2 => 1.0 - 1e-10 * rng.random::<f64>(),
        3 => size,
        _ => *odd.choose(rng).unwrap(),
    };
    let figure = |rng: &mut ChaCha8Rng| match (value(rng), value(rng)) {
        (a, b) if a < b => Estimate::bounded(a, b),
        (a, _) => a.into(),
    };
    let name = |rng: &mut ChaCha8Rng| (*NAMES.choose(rng).unwrap()).to_owned();
    let axis = |rng: &mut ChaCha8Rng| {
        Axis::new(name(rng), *[Scale::Linear, Scale::Percent, Scale::Auto, Scale::Auto].choose(rng).unwrap())
    };
    let count = *[0, 1, 2, 9, 15].choose(rng).unwrap();
    match rng.random_range(0..4) {
        3 => {
            let cell = |at: usize, rng: &mut ChaCha8Rng| Cell {
                between: [at, 0],
                class: 0,
                figure: "12.3".to_owned(),
                tooltip: name(rng),
            };
            let (cells, names) =
                ((1..count).map(|at| cell(at as usize, rng)).collect(), (0..count).map(|_| name(rng)).collect());
            Plot::Matrix { names, cells, classes: vec![("Bad", canvas::VERMILION)], key: String::new() }
        }
        0 => {
            let bar = |rng: &mut ChaCha8Rng| (name(rng), figure(rng));
            Plot::Bars { axis: axis(rng), bars: (0..count).map(|_| bar(rng)).collect() }
        }
        1 => {
            let series = |rng: &mut ChaCha8Rng| Series {
                name: name(rng),
                mark: *[Mark::Line, Mark::Steps, Mark::Dots].choose(rng).unwrap(),
                points: (0..count).map(|_| (value(rng), figure(rng))).collect(),
            };
            let levels = (0..rng.random_range(0..12)).map(|_| (name(rng), value(rng))).collect();
            Plot::Curves { x: axis(rng), y: axis(rng), series: (0..3).map(|_| series(rng)).collect(), levels }
        }
        _ => {
            let minutes = 3_i64.pow(rng.random_range(0..15));
            let time = |at: i64| date(2027, 12, 30).at(17, 0, 0, 0) + (at * minutes).minutes();
            let span = |at, rng: &mut ChaCha8Rng| {
                let alert = rng.random_bool(0.9).then(|| name(rng));
                Span { start: time(at), end: time(at + 1), value: figure(rng), alert }
            };
            let periods = (0..count).map(|at| span(at, rng)).collect();
            let outages =
                (0..count).map(|at| Booking { name: name(rng), start: time(at), end: time(at + 9) }).collect();
            Plot::Timeline { y: axis(rng), periods, normal: figure(rng), outages }
        }
    }
}

#[test]
fn no_label_is_clipped_or_overlaps_another_whatever_the_data() {
    for seed in 0..150 {
        println!("seed {seed}");
        let text = legible_text(&picture(random_plot(&mut ChaCha8Rng::seed_from_u64(seed))));
        assert_eq!(text[..2], ["Title", "Subtitle"]);
    }
}

#[test]
fn on_a_phone_no_label_of_a_ranking_is_clipped_or_overlaps_another() {
    let plots = (0..60).map(|seed| random_plot(&mut ChaCha8Rng::seed_from_u64(seed)));
    for plot in plots.filter(|plot| matches!(plot, Plot::Bars { .. } | Plot::Matrix { .. })) {
        let chart = Chart { title: "Title".to_owned(), subtitle: String::new(), plot };
        assert_eq!(legible_text(&svg_of_width(&[chart], NARROW))[0], "Title");
    }
}

#[test]
fn a_bar_is_as_long_as_its_value() {
    let widths = bar_widths(&bars(Scale::Linear, &[("a", 8.0.into()), ("b", 2.0.into()), ("c", 0.0.into())]));
    assert!((widths[0].unwrap() / widths[1].unwrap() - 4.0).abs() < 0.01);
    assert_eq!(widths[2], None);
}

#[test]
fn a_log_scale_has_dots_and_each_decade_is_the_same_step() {
    let svg = bars(Scale::Auto, &[("a", 1e-2.into()), ("b", 1e-4.into()), ("c", 1e-6.into()), ("d", 0.0.into())]);
    assert_eq!(bar_widths(&svg), [None; 4]);
    let dots = svg.split("<circle cx=\"").skip(1).map(|dot| dot.split('"').next().unwrap().parse().unwrap());
    let [a, b, c] = dots.collect::<Vec<f64>>()[..] else { panic!("zero has a dot") };
    assert!(a > b && ((a - b) - (b - c)).abs() < 0.3);
    assert!(legible_text(&svg).contains(&"Risk (log scale)".to_owned()));
}

#[test]
fn a_figure_that_is_not_exact_says_how_it_is_known() {
    let text = |figure| legible_text(&bars(Scale::Linear, &[("a", figure)])).join("|");
    assert!(text(Estimate::bounded(0.126, 0.451)).ends_with("0.12 to 0.46|Whiskers are certified bounds."));
    assert!(text(Estimate::sampled(0.3, 0.2, 0.4)).ends_with("Whiskers are 95% confidence intervals."));
    assert!(text(Estimate::bounded(12.9, f64::INFINITY)).contains(">12"));
    assert!(text(f64::NAN.into()).ends_with("undefined"));
    assert!(text(0.3.into()).ends_with("0.300"));
}

#[test]
fn a_bar_is_solid_only_as_far_as_is_proven_and_an_unsolved_one_is_not_drawn() {
    let figures = [("a", 0.2.into()), ("b", Estimate::bounded(0.2, 0.8)), ("c", Estimate::bounded(0.0, 1.0))];
    let svg = bars(Scale::Percent, &figures);
    let [Some(exact), Some(range), None] = bar_widths(&svg)[..] else { panic!("{:?}", bar_widths(&svg)) };
    assert!((range / exact - 3.0).abs() < 0.01);
    assert_eq!(svg.matches(&format!(r#"width="{exact}""#)).count(), 2);
    assert!(legible_text(&svg).contains(&"not solved".to_owned()));
}

#[test]
fn a_curve_has_a_band_for_a_range_a_gap_for_an_unsolved_point_and_no_mark_for_either() {
    let ends = [(0.1, 0.1), (0.2, 0.6), (0.0, 1.0), (0.7, 0.7), (0.8, 0.8)];
    let points = (0..).zip(ends).map(|(at, (lower, upper))| (f64::from(at), Estimate::bounded(lower, upper)));
    let series = vec![Series { name: String::new(), mark: Mark::Line, points: points.collect() }];
    let (x, y) = (Axis::new("x", Scale::Linear), Axis::new("y", Scale::Linear).up_to(1.0));
    let svg = picture(Plot::Curves { x, y, series, levels: Vec::new() });
    let count = |markup| svg.matches(markup).count();
    assert_eq!([count("<circle"), count("fill-opacity"), count(r#"stroke-width="2""#)], [3, 1, 1]);
    assert!(legible_text(&svg).join("|").ends_with("are certified bounds.|Left as a gap: 1 point not solved."));
}

#[test]
fn a_period_has_a_block_for_each_end_of_its_range_and_none_if_unsolved() {
    let heights = |value| {
        let [start, end] = [1, 2].map(|day| date(2027, 1, day).at(0, 0, 0, 0));
        let (y, periods) = (Axis::new("y", Scale::Percent), vec![Span { start, end, value, alert: None }]);
        let svg = picture(Plot::Timeline { y, periods, normal: 0.1.into(), outages: Vec::new() });
        let blocks = svg.split("<rect x").skip(1).filter_map(|rect| rect.split_once("/>")?.0.split_once("\" fill="));
        blocks.map(|(rect, _)| rect.rsplit('"').next().unwrap().parse().unwrap()).collect::<Vec<f64>>()
    };
    let [upper, lower] = heights(Estimate::bounded(0.2, 0.8))[..] else { panic!("not two blocks") };
    assert!((upper / lower - 4.0).abs() < 0.01);
    assert!(heights(Estimate::bounded(0.0, 1.0)).is_empty());
}

#[test]
fn markup_in_a_name_stays_text() {
    let svg = bars(Scale::Linear, &[(NAMES[1], 1.0.into()), (NAMES[2], 1.0.into())]);
    let text = legible_text(&svg);
    assert!(text.contains(&NAMES[1].to_owned()) && text.contains(&NAMES[2].to_owned()));
    assert!(!svg.contains("<script") && !svg.contains(" id="));
}

#[test]
fn kurdish_names_are_joined_and_keep_their_sides_of_an_arrow() {
    let face = ttf_parser::Face::parse(dejavu::sans::regular(), 0).unwrap();
    let mut glyphs = Vec::new();
    each_text(&bars(Scale::Linear, &[("سلێمانی → هەولێر", 1.0.into())]), &mut |text| {
        if text.chunks()[0].text().contains('→') {
            let mut placed: Vec<_> = text.layouted().iter().flat_map(|span| &span.positioned_glyphs).collect();
            placed.sort_by(|a, b| a.transform().tx.total_cmp(&b.transform().tx));
            glyphs = placed.iter().filter_map(|g| face.glyph_name(ttf_parser::GlyphId(g.id.0 as u16))).collect();
        }
    });
    glyphs.retain(|&name| name != "space");
    // From left to right, in the initial, medial and final forms that HarfBuzz gives each name.
    let sulaimani = ["uniFBFD", "uniFEE7", "uniFE8E", "uniFEE4", "uni06CE.medi", "uniFEE0", "uniFEB3"];
    let hewler = ["uniFEAE", "uni06CE.medi", "uniFEDF", "uni0648", "uni06D5.fina", "uniFEEB"];
    assert_eq!(glyphs, [&sulaimani[..], &["arrowright"], &hewler].concat());
}

#[test]
fn letters_that_a_png_cannot_show_get_a_warning() {
    let warning = |name| png_warning(&bars(Scale::Auto, &[(name, 1e-9.into())]));
    assert!(warning("北京").unwrap().message().contains("京 and 北"));
    assert!(warning("ڕانیە → چوارتا، Київ").is_none());
}

#[test]
fn a_million_points_make_a_small_file() {
    let points = || (0..1_000_000).map(|at| (f64::from(at), (-f64::from(at) / 1e5).exp().into())).collect();
    let series = [Mark::Steps, Mark::Dots].map(|mark| Series { name: String::new(), mark, points: points() });
    let (x, y) = (Axis::new("x", Scale::Linear), Axis::new("y", Scale::Auto));
    assert!(picture(Plot::Curves { x, y, series: series.into(), levels: Vec::new() }).len() < 200_000);
}

#[test]
fn what_is_left_out_is_counted() {
    let many = vec![("a", Estimate::exact(1.0)); 2000];
    assert!(bars(Scale::Linear, &many).contains("The first 60 of 2,000 are drawn."));
    let series =
        vec![Series { name: String::new(), mark: Mark::Line, points: vec![(0.0, 1.0.into()), (1.0, f64::NAN.into())] }];
    let (x, y) = (Axis::new("x", Scale::Linear), Axis::new("y", Scale::Auto));
    assert!(picture(Plot::Curves { x, y, series, levels: Vec::new() }).contains("Not drawn: 1 point undefined"));
}

#[test]
fn a_png_has_two_pixels_to_each_of_the_svg() {
    let file = png(&bars(Scale::Linear, &[("a", 1.0.into())])).unwrap();
    assert_eq!(&file[1..4], b"PNG");
    assert_eq!(file[16..20], 1720_u32.to_be_bytes());
}
