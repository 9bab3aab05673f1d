"""What topology trees and top trees share: clusters, their caches, and hierarchies of them."""
