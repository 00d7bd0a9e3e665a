"""What the simulated garden shop sells and writes about."""

CROPS = {
    "vegetables": "tomatoes potatoes carrots beans peas courgettes onions garlic leeks kale "
    "lettuce beetroot chillies pumpkins",
    "herbs": "basil mint parsley coriander thyme rosemary sage chives dill lavender",
    "flowers": "sweet-peas sunflowers dahlias tulips roses cosmos poppies foxgloves marigolds "
    "wildflowers",
    "fruit": "strawberries raspberries blueberries apples pears figs rhubarb gooseberries",
}
# For each kind of crop, the department that sells it.
CROP_DEPARTMENTS = {
    "vegetables": "vegetable-seeds",
    "herbs": "herb-plants",
    "flowers": "flower-seeds",
    "fruit": "fruit-bushes",
}

SUPPLIES = {
    "tools": "secateurs hand-trowel border-spade digging-fork dutch-hoe lawn-rake pruning-saw "
    "loppers dibber kneeler gloves sharpening-stone wheelbarrow",
    "watering": "watering-can drip-kit soaker-hose hose-reel water-butt tap-timer sprinkler "
    "rain-gauge capillary-mat",
    "soil": "seed-compost potting-compost ericaceous-compost bark-mulch compost-bin wormery "
    "tomato-feed seaweed-feed ph-test-kit lawn-seed",
    "pots": "seed-trays root-trainers terracotta-pot window-box hanging-basket raised-bed "
    "potato-bag strawberry-planter plant-labels",
    "protection": "copper-tape fleece insect-mesh fruit-cage cloche cold-frame propagator "
    "grow-light bamboo-canes trellis nematodes",
}

GUIDES = {
    "problems": "slugs aphids blight powdery-mildew carrot-fly vine-weevil frost-damage "
    "yellow-leaves leggy-seedlings bindweed pigeons moss-in-lawns",
    "skills": "sowing-indoors pricking-out hardening-off taking-cuttings pruning composting "
    "mulching crop-rotation saving-seed holiday-watering no-dig-beds testing-soil tool-care",
    "calendar": "january february march april may june july august september october november "
    "december",
}

HELP = {
    "orders": "track-an-order change-an-order cancel-an-order gift-cards discount-codes invoices",
    "delivery": "delivery-costs delivery-times live-plants islands-and-abroad missed-delivery",
    "after-sales": "returns refunds damaged-plants tool-guarantee spare-parts",
    "membership": "joining points newsletter your-data",
}

ABOUT = "our-story nursery opening-hours peat-free jobs wholesale press privacy terms"

BLOG = (
    "a-year-on-the-allotment five-crops-for-shade balcony-harvest the-great-tomato-tasting "
    "meet-the-bees why-we-went-peat-free a-pond-in-a-bucket winter-salads seed-swap-day "
    "gardening-with-children cut-flowers-on-a-budget after-the-heatwave hedgehog-highways "
    "new-this-spring the-lazy-lawn jam-from-the-hedge"
)

# Readers of the first page often want the second.
WANTED_NEXT = [
    ("/guides/vegetables/tomatoes", "/shop/soil/tomato-feed"),
    ("/guides/problems/slugs", "/shop/protection/copper-tape"),
    ("/guides/skills/pruning", "/shop/tools/secateurs"),
    ("/guides/skills/holiday-watering", "/shop/watering/drip-kit"),
    ("/guides/fruit/blueberries", "/shop/soil/ericaceous-compost"),
    ("/guides/problems/leggy-seedlings", "/shop/protection/grow-light"),
    ("/guides/vegetables/potatoes", "/guides/problems/blight"),
    ("/guides/skills/composting", "/shop/soil/compost-bin"),
    ("/guides/calendar/march", "/guides/skills/sowing-indoors"),
    ("/guides/problems/carrot-fly", "/shop/protection/insect-mesh"),
    ("/guides/problems/frost-damage", "/shop/protection/fleece"),
    ("/guides/flowers/sweet-peas", "/shop/pots/root-trainers"),
    ("/shop/pots/raised-bed", "/help/delivery/delivery-costs"),
    ("/shop/fruit-bushes/apples", "/help/delivery/live-plants"),
    ("/shop/tools/border-spade", "/help/after-sales/tool-guarantee"),
    ("/blog/balcony-harvest", "/shop/pots/window-box"),
]
# Visitors expect the second page under the first, but it is filed elsewhere.
LOOKED_FOR = [
    ("/help/orders", "/help/after-sales/returns"),
    ("/shop/tools", "/shop/watering/watering-can"),
    ("/shop/pots", "/shop/protection/propagator"),
    ("/help/delivery", "/help/orders/track-an-order"),
    ("/guides/skills", "/guides/problems/bindweed"),
]
# Without a link, readers of the first page go back to a search engine for the second.
READ_TOGETHER = [
    ("/blog/meet-the-bees", "/guides/flowers/wildflowers"),
    ("/blog/the-lazy-lawn", "/guides/problems/moss-in-lawns"),
    ("/blog/winter-salads", "/shop/protection/cold-frame"),
]

# (the page with the link, the old address it uses, the page that this redirects to)
OLD_LINKS = [
    ("/blog/the-great-tomato-tasting", "/advice/tomatoes.html", "/guides/vegetables/tomatoes"),
    ("/blog/after-the-heatwave", "/store/water-butt.html", "/shop/watering/water-butt"),
    ("/about/peat-free", "/store/compost.html", "/shop/soil/potting-compost"),
]
BROKEN_LINKS = [
    ("/guides/calendar/march", "/guides/skills/chitting-potatoes"),
    ("/guides/problems/slugs", "/shop/protection/slug-pellets"),
    ("/blog/new-this-spring", "/shop/spring-catalogue-2024"),
    ("/help/delivery/delivery-costs", "/help/delivery/price-table"),
]
