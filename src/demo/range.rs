//! What the demo company buys, and from whom. All names are invented.

pub struct Supplier {
    pub id: &'static str,
    pub name: &'static str,
    pub terms: &'static str,
    pub currency: &'static str,
    pub lead_time_days: u32,
    /// Its cells from `purchase_order_cost` to `order_days`.
    pub order_rules: &'static str,
}

pub const NO_RULES: &str = ",,,,";

const fn supplier(
    id: &'static str,
    name: &'static str,
    terms: &'static str,
    lead_time_days: u32,
) -> Supplier {
    Supplier { id, name, terms, currency: "EUR", lead_time_days, order_rules: NO_RULES }
}

const ROASTERY: Supplier = Supplier {
    order_rules: "40,1500,45,4000,\"mon,thu\"",
    ..supplier("S1", "Harbour Roastery", "2/10 net 30", 5)
};
const CERAMICS: Supplier = supplier("S2", "Blue Kiln Ceramics", "net 14", 21);
const MACHINES: Supplier = supplier("S3", "Vapore Machines", "net 30 then 5% and 12%", 28);
const STEEL: Supplier = supplier("S4", "Nordstål Kitchenware", "net 30 with 45 days of grace", 14);
const PAPER: Supplier = supplier("S5", "Mill Lane Paper", "30 days end of month", 7);
const IMPORTS: Supplier =
    Supplier { currency: "USD", ..supplier("S6", "Pacific Brew Supply", "0.2/10 net 60", 45) };
const PACKAGING: Supplier = supplier("S7", "Delta Packaging", "net 45", 9);
const WORKSHOP: Supplier = supplier("S8", "Oak & Ash Workshop", "net 45", 4);
const JOINERY: Supplier = supplier("S9", "Riverside Joinery", "30 days end of month", 5);

pub const SUPPLIERS: [&Supplier; 9] =
    [&ROASTERY, &CERAMICS, &MACHINES, &STEEL, &PAPER, &IMPORTS, &PACKAGING, &WORKSHOP, &JOINERY];

#[derive(Clone, Copy)]
pub enum Sales {
    /// Known from customers' contracts, with no history.
    Stated {
        daily_deviation: f64,
    },
    Steady,
    Lumpy {
        lot: f64,
    },
    Seasonal {
        peak_day: f64,
    },
    /// A full shelf sells more.
    OnDisplay,
    New,
    Discontinued,
}

#[derive(Clone, Copy)]
pub struct Offer {
    pub supplier: &'static Supplier,
    pub price_factor: f64,
    pub order_cost: f64,
    pub pack: f64,
    pub minimum: Option<f64>,
    pub production_per_day: Option<f64>,
    /// The quantity that earns 4% off.
    pub price_break: Option<f64>,
}

const fn from(supplier: &'static Supplier, order_cost: f64, pack: f64) -> Offer {
    Offer {
        supplier,
        price_factor: 1.0,
        order_cost,
        pack,
        minimum: None,
        production_per_day: None,
        price_break: None,
    }
}

pub struct Article {
    pub sku: &'static str,
    pub name: &'static str,
    pub unit_cost: f64,
    pub yearly: f64,
    pub offers: &'static [Offer],
    pub sales: Sales,
    pub markup: f64,
    pub collection_days: u32,
    pub shelf_life_days: Option<f64>,
    pub item_order_cost: Option<f64>,
    /// How many weeks of sales the company orders today.
    pub usual_weeks: f64,
    /// Whether its stock is known.
    pub is_counted: bool,
    pub group: &'static str,
}

const fn article(
    sku: &'static str,
    name: &'static str,
    unit_cost: f64,
    yearly: f64,
    offers: &'static [Offer],
) -> Article {
    Article {
        sku,
        name,
        unit_cost,
        yearly,
        offers,
        sales: Sales::Steady,
        markup: 1.6,
        collection_days: 0,
        shelf_life_days: None,
        item_order_cost: None,
        usual_weeks: 13.0,
        is_counted: true,
        group: "",
    }
}

const CHRISTMAS: Sales = Sales::Seasonal { peak_day: 340.0 };
const CONTRACTED: Sales = Sales::Stated { daily_deviation: 0.0 };

#[rustfmt::skip]
pub const RANGE: &[Article] = &[
    Article { shelf_life_days: Some(60.0), usual_weeks: 4.0,
        ..article("BEAN-01", "House espresso beans 1 kg", 11.5, 14_000.0, &[from(&ROASTERY, 8.0, 12.0)]) },
    Article { shelf_life_days: Some(45.0), usual_weeks: 4.0,
        ..article("BEAN-02", "Decaf beans 500 g", 6.8, 1500.0, &[from(&ROASTERY, 8.0, 12.0)]) },
    Article { sales: CONTRACTED, collection_days: 30, usual_weeks: 6.0,
        ..article("BEAN-03", "Office blend 5 kg", 48.0, 2600.0, &[from(&ROASTERY, 8.0, 4.0)]) },
    Article { sales: Sales::OnDisplay, markup: 2.1, usual_weeks: 5.0,
        ..article("BISC-01", "Almond biscotti", 1.9, 3650.0, &[from(&ROASTERY, 8.0, 24.0)]) },
    Article { sales: Sales::Seasonal { peak_day: 200.0 }, usual_weeks: 8.0,
        ..article("COLD-01", "Cold brew concentrate", 4.2, 7000.0, &[from(&ROASTERY, 8.0, 24.0)]) },
    article("CUP-01", "Espresso cup and saucer", 3.1, 9000.0, &[Offer { price_break: Some(2400.0), ..from(&CERAMICS, 140.0, 48.0) }]),
    Article { sales: CHRISTMAS, group: "gifts", usual_weeks: 26.0,
        ..article("CUP-02", "Stoneware mug", 4.4, 5200.0, &[from(&CERAMICS, 140.0, 36.0)]) },
    Article { sales: Sales::Discontinued, ..article("CUP-09", "Anniversary mug", 4.9, 900.0, &[from(&CERAMICS, 140.0, 36.0)]) },
    Article { markup: 1.3, collection_days: 30, usual_weeks: 4.0,
        ..article("MACH-01", "Two-group espresso machine", 2100.0, 130.0, &[from(&MACHINES, 900.0, 1.0)]) },
    Article { markup: 1.35, collection_days: 30, sales: CONTRACTED,
        ..article("MACH-02", "Shop grinder", 420.0, 480.0, &[from(&MACHINES, 650.0, 2.0)]) },
    Article { sales: Sales::Lumpy { lot: 4.0 }, is_counted: false, usual_weeks: 26.0,
        ..article("PART-01", "Group head gasket", 2.4, 160.0, &[from(&MACHINES, 20.0, 10.0)]) },
    Article { sales: Sales::Stated { daily_deviation: 0.2 }, is_counted: false,
        ..article("PART-07", "Boiler for the 2009 model", 96.0, 6.0, &[Offer { minimum: Some(25.0), ..from(&MACHINES, 40.0, 1.0) }]) },
    article("POT-01", "Stovetop pot", 17.0, 4200.0, &[from(&STEEL, 180.0, 12.0)]),
    Article { sales: CHRISTMAS, group: "gifts",
        ..article("KETL-01", "Gooseneck kettle", 31.0, 2300.0, &[from(&STEEL, 180.0, 6.0)]) },
    article("JUG-01", "Milk jug", 5.2, 700.0, &[from(&STEEL, 15.0, 12.0), Offer { price_factor: 1.12, ..from(&IMPORTS, 60.0, 24.0) }]),
    Article { usual_weeks: 4.0, ..article("FILT-01", "Paper filters", 1.3, 26_000.0, &[from(&PAPER, 20.0, 100.0)]) },
    Article { is_counted: false, ..article("NAP-01", "Napkins", 2.2, 8000.0, &[from(&PAPER, 20.0, 50.0)]) },
    Article { item_order_cost: Some(480.0), sales: Sales::Stated { daily_deviation: 12.0 },
        ..article("TOGO-01", "Printed takeaway cups", 38.0, 3600.0, &[from(&PAPER, 40.0, 10.0), Offer { price_factor: 1.003, ..from(&PACKAGING, 35.0, 10.0) }]) },
    Article { sales: CHRISTMAS, group: "gifts",
        ..article("SCAL-01", "Brewing scale", 22.0, 2100.0, &[from(&IMPORTS, 260.0, 20.0)]) },
    Article { sales: Sales::New, ..article("DRIP-02", "Travel dripper", 7.5, 1800.0, &[from(&IMPORTS, 120.0, 40.0)]) },
    Article { sales: Sales::Stated { daily_deviation: 75.0 }, item_order_cost: Some(150.0),
        ..article("TRAY-01", "Handmade serving tray", 24.0, 2900.0, &[
            Offer { production_per_day: Some(16.0), ..from(&WORKSHOP, 15.0, 5.0) },
            Offer { production_per_day: Some(15.0), ..from(&JOINERY, 15.0, 5.0) },
        ]) },
];
