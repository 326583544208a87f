"""A maximum-margin classifier in a scikit-learn pipeline, tuned by cross-validation, with a proved margin."""

from saddle_client import SaddleClassifier
from sklearn.datasets import load_breast_cancer
from sklearn.model_selection import GridSearchCV, train_test_split
from sklearn.pipeline import make_pipeline
from sklearn.preprocessing import StandardScaler


def main() -> None:
    train, test, train_labels, test_labels = train_test_split(*load_breast_cancer(return_X_y=True), random_state=0)
    pipeline = make_pipeline(StandardScaler(), SaddleClassifier())
    search = GridSearchCV(pipeline, {"saddleclassifier__nu": [0.05, 0.1, 0.2, 0.4]}).fit(train, train_labels)

    scaler, model = search.best_estimator_
    proof = model.result_.verify(scaler.transform(train))
    print(f"nu = {model.nu_}, with {len(model.support_)} support vectors")
    print(f"soft margin {proof.lower_bound:.6f}, and no separator has more than {proof.upper_bound:.6f}")
    print(f"accuracy on held-out points: {search.score(test, test_labels):.1%}")


if __name__ == "__main__":
    main()
